import type { TSchema } from '@sinclair/typebox'
import { kOutline } from '../present/asked.js'
import type { Outlined } from '../present/asked.js'
import { kDescribe } from '../present/component.js'
import type { Refer, View } from '../present/component.js'
import { kPresenter } from '../present/presenter.js'
import type { Deferred, Options, Presenter } from '../present/presenter.js'
import { markRepresented } from '../present/represented.js'
import { kCheckVersions } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import { kTarget } from './declaration.js'
import type { Target } from './declaration.js'
import { outlineOf } from './outline.js'
import { presenterOf } from './presenter.js'
import { schemaOf } from './schema.js'
import { checkVersions } from './versions.js'

/** What a route can present and OpenAPI can describe: an entity, a `oneOf` or a `listOf`. */
export class Presentable {
  #presenter: Presenter | undefined
  #schema: TSchema | undefined
  readonly [kTarget]: () => Target
  readonly [kOutline]: Outlined[typeof kOutline]

  constructor (target: () => Target, mayOptIn: boolean) {
    this[kTarget] = target
    this[kOutline] = { outlineIn: version => outlineOf(target().declaration, version), mayOptIn }
  }

  get [kPresenter] (): Presenter {
    return (this.#presenter ??= presenterOf(this[kTarget]()))
  }

  [kDescribe] (refer: Refer | undefined, view?: View): TSchema {
    return schemaOf(this[kTarget](), refer, view)
  }

  [kCheckVersions] (version: ApiVersion, seen: Set<object>): void {
    checkVersions(this[kTarget], version, seen)
  }

  get schema (): TSchema {
    return (this.#schema ??= schemaOf(this[kTarget]()))
  }
}

export class Representable extends Presentable {
  represent (value: unknown, options: Options = {}): unknown {
    return markRepresented(this[kPresenter].toData(value, options))
  }

  async representAsync (value: unknown, options: Options = {}): Promise<unknown> {
    const deferred: Deferred = { loading: undefined }
    const data = this[kPresenter].toData(value, options, { deferred })
    await deferred.loading?.finish(() => false)
    return markRepresented(data)
  }
}
