import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance } from 'fastify'
import { rememberScope } from '../options/route-scope.js'

export { jsendTransform } from './transform.js'
export { jsendTransformObject } from './transform-object.js'

// The plugin's own `onRoute` hook misses routes declared right after an unawaited `register`.
// Fastify announces each new instance here, before it has any route.
subscribe('fastify.initialization', message => {
  (message as { fastify: FastifyInstance }).fastify.addHook('onRoute', rememberScope)
})
