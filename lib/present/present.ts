import type { FastifyRequest } from 'fastify'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked, notNull, success } from '../envelope/values.js'
import { InvalidOption } from '../options/misuse.js'
import { askedBy } from './asked.js'
import { presenterByClass } from './by-class.js'
import { spreadIfList } from './data-fault.js'
import { modelsIn } from './failure-models.js'
import { endpointOf } from './endpoint.js'
import { asPresenter, isAbandonedPromise } from './presenter.js'
import type { Call, Deferred, Options, Presenter } from './presenter.js'
import { versionOf } from './version.js'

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
  const call = callOf(request, deferred)
  // The caller may ask for another version's shape, which the endpoint's options may not.
  call.version = versionOf(request, options.version) ?? call.version
  return presenter.toData(value, Object.assign(optionsOf(request), options), call)
}

/** Applies `config.present` to a handler's successful result, which may be in a `success`. */
export function presentResult (
  request: FastifyRequest, declared: Presenter, result: unknown, deferred: Deferred | undefined
): unknown {
  const value = spreadIfList(isMarked(result) ? result.data : result)
  if (value === null || isRawJson(value) || value instanceof Error) return result
  const data = declared.toData(value, optionsOf(request), callOf(request, deferred))
  return isMarked(result) && !isMarked(data) ? success(data) : data ?? null
}

/** The model or the models that the data of a failure is; `undefined` if it is other data. */
export function failureModels (request: FastifyRequest, declared: Presenter, data: unknown): unknown {
  function options (): Options {
    try {
      return optionsOf(request)
    } catch {
      // The request may have been refused before a hook gave it the user that they need.
      return { request }
    }
  }
  return modelsIn(data, declared.ofRows ?? declared, { version: versionOf(request), options })
}

/** Applies `config.present` to what `failureModels` gave. */
export function presentFailure (
  request: FastifyRequest, declared: Presenter, models: unknown, deferred: Deferred | undefined
): unknown {
  const presenter = declared.ofRows ?? declared
  return presenter.toData(models, optionsOf(request), callOf(request, deferred)) ?? null
}

/** What the endpoint's `options` gives for this request. */
export function endpointOptionsOf (request: FastifyRequest): Options | undefined {
  const own = endpointOf(request.routeOptions)?.options?.(request)
  if (isAbandonedPromise(own)) throw new InvalidOption('endpoint', 'options', 'synchronous', 'a promise')
  return own
}

function callOf (request: FastifyRequest, deferred: Deferred | undefined): Call {
  return { deferred, asked: askedBy(request), version: versionOf(request) }
}

/** The options that an entity gets through a reply. */
export function optionsOf (request: FastifyRequest): Options {
  const { apiVersion: version, locale } = request as { apiVersion?: string, locale?: string }
  const own = endpointOptionsOf(request)
  // The presenter sets `collection`, which is quicker if the key is there.
  const options = { request, version, locale, collection: false }
  return own === undefined ? options : Object.assign(options, own)
}
