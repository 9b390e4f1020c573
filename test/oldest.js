// Preloaded by `npm run test:oldest`: `fastify` becomes the oldest release that the package allows.
import { register } from 'node:module'

register(`data:text/javascript,${encodeURIComponent(`
  export const resolve = (name, context, next) =>
    next(name === 'fastify' ? 'fastify-oldest' : name, context)
`)}`)
