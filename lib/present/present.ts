import type { FastifyRequest } from 'fastify'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked, notNull, success } from '../envelope/values.js'
import { InvalidOption } from '../options/misuse.js'
import { askedBy } from './asked.js'
import { presenterByClass } from './by-class.js'
import { spreadIfList } from './data-fault.js'
import { endpointOf } from './endpoint.js'
import { asPresenter, isAbandonedPromise } from './presenter.js'
import type { Deferred, Options, Presenter } from './presenter.js'

/** The data for `reply.present(result, given)`. `declared` is the route's `config.present`. */
export function presentValue (
  request: FastifyRequest, declared: Presenter | undefined, result: unknown, given: Options,
  deferred: Deferred
): unknown {
  const { with: source, ...options } = notNull('The options of reply.present', given)
  const value = spreadIfList(result)
  // An undefined `with` is most likely an import cycle, and must not pick another entity.
  const presenter = 'with' in given
    ? asPresenter(source, 'reply.present, option `with`')
    : declared ?? presenterByClass(value)
  const call = { deferred, asked: askedBy(request) }
  return presenter.toData(value, Object.assign(optionsOf(request), options), call)
}

/** Applies `config.present` to a handler's successful result, which may be in a `success`. */
export function presentResult (
  request: FastifyRequest, declared: Presenter, result: unknown, deferred: Deferred | undefined
): unknown {
  const value = spreadIfList(isMarked(result) ? result.data : result)
  if (value === null || isRawJson(value) || value instanceof Error) return result
  const data = declared.toData(value, optionsOf(request), { deferred, asked: askedBy(request) })
  return isMarked(result) && !isMarked(data) ? success(data) : data ?? null
}

function optionsOf (request: FastifyRequest): Options {
  const { apiVersion: version, locale } = request as { apiVersion?: string, locale?: string }
  const own = endpointOf(request.routeOptions)?.options?.(request)
  if (isAbandonedPromise(own)) throw new InvalidOption('endpoint', 'options', 'synchronous', 'a promise')
  // The presenter sets `collection`, which is quicker if the key is there.
  const options = { request, version, locale, collection: false }
  return own === undefined ? options : Object.assign(options, own)
}
