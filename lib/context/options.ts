// The options that a request gives to an entity, and to an input.
import type { FastifyRequest } from 'fastify'
import { InvalidOption } from '../core/error-codes.js'
import { isAbandonedPromise } from '../core/values.js'
import type { PresentOptions } from '../present/presentable.js'
import { routeOf } from './route.js'

/** What the endpoint's `options` gives for this request. */
export function endpointOptionsOf (request: FastifyRequest): PresentOptions | undefined {
  const own = routeOf(request).endpoint?.options?.(request)
  if (isAbandonedPromise(own)) throw new InvalidOption('endpoint', 'options', 'synchronous', 'a promise')
  return own
}

/** The endpoint's options, over those that the plugin adds. */
export function optionsOf (request: FastifyRequest): PresentOptions {
  const { apiVersion: version, locale } = request as { apiVersion?: string, locale?: string }
  const own = endpointOptionsOf(request)
  // The presenter sets `collection`, which is quicker if the key is there.
  const options = { request, version, locale, collection: false }
  return own === undefined ? options : Object.assign(options, own)
}
