import { show } from '../options/check.js'
import { MissingEntity } from '../options/misuse.js'

// All that the core knows of entities, so that it need not load them.
export const kPresenter = Symbol.for('fastify-jsend.presenter')

export type Options = Record<string, unknown>

export interface Presenter {
  toData (value: unknown, options: Options): unknown
  /** One model of a mixed list, without a root. */
  toItem? (model: unknown, options: Options): unknown
}

/** The presenter of an entity, a `listOf` or a view. `owner` names the place, for the error. */
export function asPresenter (source: unknown, owner: string): Presenter {
  const presenter: Presenter | undefined = Object(source)[kPresenter]
  if (presenter !== undefined) return presenter
  if (typeof source !== 'function') {
    throw new MissingEntity(owner, `expected an entity, a listOf or a view, got ${show(source)}`)
  }
  return {
    toData (value, options) {
      const data = source(value, { ...options, collection: Array.isArray(value) })
      // It would be serialized as `{}`.
      if (data instanceof Promise) throw new MissingEntity(owner, 'a view cannot be async')
      return data
    }
  }
}
