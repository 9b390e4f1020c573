import type { TSchema } from '@sinclair/typebox'
import { kDescribe } from '../present/component.js'
import type { Refer } from '../present/component.js'
import { kPresenter } from '../present/presenter.js'
import type { Options, Presenter } from '../present/presenter.js'
import { kTarget } from './declaration.js'
import type { Target } from './declaration.js'
import { presenterOf } from './presenter.js'
import { schemaOf } from './schema.js'

/** What a route can present and OpenAPI can describe: an entity, a `oneOf` or a `listOf`. */
export class Presentable {
  #presenter: Presenter | undefined
  #schema: TSchema | undefined
  readonly [kTarget]: () => Target

  constructor (target: () => Target) {
    this[kTarget] = target
  }

  get [kPresenter] (): Presenter {
    return (this.#presenter ??= presenterOf(this[kTarget]()))
  }

  [kDescribe] (refer: Refer): TSchema {
    return schemaOf(this[kTarget](), refer)
  }

  get schema (): TSchema {
    return (this.#schema ??= schemaOf(this[kTarget]()))
  }
}

export class Representable extends Presentable {
  represent (value: unknown, options: Options = {}): unknown {
    return this[kPresenter].toData(value, options)
  }
}
