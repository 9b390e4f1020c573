// Preloaded by `npm run test:oldest`. Fastify, and each dependency that the package itself imports,
// becomes the oldest release that the package allows.
import Module, { register } from 'node:module'

// `register` does not reach a `require`, which is how the package loads Ajv.
const { require } = Module.prototype
Module.prototype.require = function (name) {
  return require.call(this, this.filename?.endsWith('load-ajv.cjs') ? `${name}-oldest` : name)
}

register(`data:text/javascript,${encodeURIComponent(`
  export function resolve (name, context, next) {
    const isOwn = context.parentURL?.startsWith(${JSON.stringify(new URL('../dist/', import.meta.url))})
    const isDependency = isOwn && !/^(node:|\\.|@fastify\\/swagger|drizzle-orm)/.test(name)
    const alias = name.replace('@', '').replace('/', '-') + '-oldest'
    return next(name === 'fastify' || isDependency ? alias : name, context)
  }
`)}`)
