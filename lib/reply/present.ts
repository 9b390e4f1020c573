// Applies an entity or a view to a handler's result, with the options that the request gives it.
import type { FastifyRequest } from 'fastify'
import { optionsOf } from '../context/options.js'
import { spreadIfList } from '../core/data-error.js'
import { MissingEntity } from '../core/error-codes.js'
import { isMarkedEnvelope, isRawJson, notNull, success } from '../envelope/values.js'
import { versionOf } from '../present/api-version.js'
import { modelsIn } from '../present/failure-models.js'
import { fieldSelectionOf } from '../present/field-tree.js'
import {
  asPresenter, type Deferred, type PresentContext, type Presenter, type PresentOptions
} from '../present/presentable.js'

/** The data for `reply.present(result, given)`. `declared` is the route's `config.present`. */
export function presentValue (
  request: FastifyRequest, declared: Presenter | undefined, result: unknown, given: PresentOptions,
  deferred: Deferred
): unknown {
  const { with: source, ...options } = notNull('The options of reply.present', given)
  const value = spreadIfList(result)
  // An undefined `with` is most likely an import cycle, and must not pick another entity.
  const presenter = 'with' in given
    ? asPresenter(source, 'reply.present, option `with`')
    : declared ?? presenterByClass(value)
  const context = contextOf(request, deferred)
  // The caller may ask for another version's shape, which the endpoint's options may not.
  context.version = versionOf(request, options.version) ?? context.version
  return presenter.toData(value, Object.assign(optionsOf(request), options), context)
}

/** Applies `config.present` to a handler's successful result, which may be in a `success`. */
export function presentResult (
  request: FastifyRequest, declared: Presenter, result: unknown, deferred: Deferred | undefined
): unknown {
  const value = spreadIfList(isMarkedEnvelope(result) ? result.data : result)
  if (value === null || isRawJson(value) || value instanceof Error) return result
  const data = declared.toData(value, optionsOf(request), contextOf(request, deferred))
  return isMarkedEnvelope(result) && !isMarkedEnvelope(data) ? success(data) : data ?? null
}

/** The model or the models that the data of a failure is; `undefined` if it is other data. */
export function failureModels (request: FastifyRequest, declared: Presenter, data: unknown): unknown {
  function options (): PresentOptions {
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
  return presenter.toData(models, optionsOf(request), contextOf(request, deferred)) ?? null
}

function contextOf (request: FastifyRequest, deferred: Deferred | undefined): PresentContext {
  return { deferred, selection: fieldSelectionOf(request), version: versionOf(request) }
}

/** The presenter for models whose classes have a static `Entity`. */
function presenterByClass (value: unknown): Presenter {
  const models = Array.isArray(value) ? value : [value]
  const presenters = models.map((model, index) => {
    if (model == null) return undefined
    const type = Object.getPrototypeOf(model)?.constructor
    if (type?.Entity !== undefined) return asPresenter(type.Entity, `${type.name}.Entity`)
    const owner = models === value ? `reply.present, item ${index}` : 'reply.present'
    throw new MissingEntity(owner, `no \`with\` was given, and ${type?.name} has no static Entity`)
  })

  const first = presenters.find(Boolean)
  if (first?.toItem && presenters.every(other => other === first || other === undefined)) return first
  return {
    toData (_value, options, context) {
      const items = presenters.map((presenter, index) =>
        presenter ? (presenter.toItem ?? presenter.toData)(models[index], options, context) : null)
      return models === value ? items : items[0]
    }
  }
}
