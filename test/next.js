// Preloaded by `npm run test:next`. Fastify becomes the pinned prerelease of its next major version,
// for `import` and for `require`, so that the ecosystem's plugins get the same one.
import { registerHooks } from 'node:module'

registerHooks({
  resolve: (name, context, next) => next(name.replace(/^fastify(?=\/|$)/, 'fastify-next'), context)
})
