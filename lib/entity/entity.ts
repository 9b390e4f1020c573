import type { TSchema } from '@sinclair/typebox'
import type { Entity } from '../../types/entity.js'
import type { AnyInput, InputList, ListBounds } from '../../types/input.js'
import type { NamedEntity } from '../../types/named-entity.js'
import type { Casing } from '../../types/names.js'
import type { OneOfFunction } from '../../types/one-of.js'
import type { EntityList, FieldDocumentation, Listable, Root } from '../../types/presenting.js'
import { aBoolean, anyOf, aString, checkOptions } from '../core/check-options.js'
import { InvalidEntity } from '../core/error-codes.js'
import { kPresentable } from '../core/symbols.js'
import { isObject, show } from '../core/values.js'
import { bodyReaderOf } from '../present/body-reader.js'
import { markRepresented } from '../present/bypass.js'
import type { Deferred, Presentable, Presenter, PresentOptions } from '../present/presentable.js'
import {
  checkName, isOptIn, lazyItem, mayOptIn, type Declaration, type Field, type Target, type Union
} from './declaration.js'
import { checkEnforceable, fieldsOf, SHARED_RULES, type ExposeOptions } from './expose.js'
import { inputListOf, inputOf } from './input/input.js'
import { spell } from './names.js'
import { presenterOf } from './presenter.js'
import { inEveryVersion } from './renames.js'
import { fieldTreeOf } from './resolve.js'
import { documentationOf, schemaOf } from './schema.js'
import { checkVersions } from './versions.js'

// The public types are in types/entity.ts. These classes only collect a declaration.

/** An entity, a `oneOf` or a `listOf`. */
class Described {
  #schema: TSchema | undefined
  readonly [kPresentable]: { target (): Target } & Presentable

  constructor (target: () => Target, mayOptIn: boolean) {
    let presenter: Presenter | undefined
    this[kPresentable] = {
      presenter: () => (presenter ??= presenterOf(target())),
      describe: (refer, view) => schemaOf(target(), refer, view),
      fieldTree: version => fieldTreeOf(target().declaration, version),
      mayOptIn,
      checkVersions: (version, seen) => checkVersions(target, version, seen),
      target
    }
  }

  get schema (): TSchema {
    return (this.#schema ??= schemaOf(this[kPresentable].target()))
  }
}

/** An entity or a `oneOf`. */
class Representable extends Described {
  represent (value: unknown, options: PresentOptions = {}): unknown {
    return markRepresented(this[kPresentable].presenter().toData(value, options))
  }

  async representAsync (value: unknown, options: PresentOptions = {}): Promise<unknown> {
    const deferred: Deferred = { loading: undefined }
    const data = this[kPresentable].presenter().toData(value, options, { deferred })
    await deferred.loading?.finish(() => false)
    return markRepresented(data)
  }
}

class Declared extends Representable {
  readonly #declaration: Declaration
  /** The options of the `withOptions` blocks that this entity is inside, outermost first. */
  readonly #shared: readonly ExposeOptions[]

  constructor (declaration: Declaration, shared: readonly ExposeOptions[]) {
    super(() => ({ declaration, isList: false }),
      declaration.fields.some(field => isOptIn(field) || field.mayNestOptIn))
    if (declaration.name !== undefined) declaration.fields.forEach(checkEnforceable)
    this.#declaration = declaration
    this.#shared = shared
    Object.freeze(this)
  }

  expose (key: unknown, spec?: unknown, options: ExposeOptions = {}): Declared {
    if (typeof key === 'string') return this.#adding(fieldsOf(key, spec, options, this.#shared))
    if (!isObject(key)) {
      throw new InvalidEntity('expose', `expected a key or an object of keys, got ${show(key)}`)
    }
    const common = spec ?? {}
    checkOptions(`expose({ ${Object.keys(key).join(', ')} })`, common, SHARED_RULES)
    return this.#adding(Object.keys(key).flatMap(own => fieldsOf(own, key[own], common, this.#shared)))
  }

  unexpose (...names: string[]): Declared {
    const { fields } = this.#declaration
    const removed = names.flatMap(name => {
      const named = fields.filter(field => field.name === name)
      const found = named.length > 0
        ? named
        : fields.filter(field => (field.mergedFrom[0] ?? field).key === name)
      if (found.length > 0) return found
      throw new InvalidEntity(`unexpose(${show(name)})`, 'no such field is exposed')
    })
    const gone = inEveryVersion(removed, fields)
    return this.#withFields(fields.filter(field => !gone.includes(field)))
  }

  withOptions (options: ExposeOptions, declare: (entity: Declared) => unknown): Declared {
    checkOptions('withOptions', options, SHARED_RULES)
    const result = declare(new Declared(this.#declaration, [...this.#shared, options]))
    if (result instanceof Declared) return this.#withFields(result.#declaration.fields)
    throw new InvalidEntity('withOptions', `the function must return its entity, not ${show(result)}`)
  }

  named (name: string): Declared {
    return new Declared({ ...this.#declaration, name: checkName('entity', name) }, this.#shared)
  }

  root (root: Root): Declared {
    const plural = { ...aString, required: root?.alwaysList === true }
    checkOptions('root', root, { plural, singular: aString, alwaysList: aBoolean })
    return new Declared({ ...this.#declaration, root: { ...root } }, this.#shared)
  }

  input (name: string): object {
    return inputOf(this.#declaration, name)
  }

  get documentation (): Record<string, FieldDocumentation> {
    return documentationOf(this.#declaration)
  }

  #adding (added: Field[]): Declared {
    const { fields, names } = this.#declaration
    const spelled = added
      .map(field => field.isRenamed ? field : { ...field, name: spell(field.name, names) })
    const all = [...fields, ...spelled]
    for (const { key, name, isRenamed } of names ? spelled : []) {
      const other = all.find(it => it.name === name && it.key !== key && !it.isRenamed && !isRenamed)
      if (other === undefined) continue
      throw new InvalidEntity(`expose(${show(key)})`, `${show(other.key)} is spelled ${show(name)} too`)
    }
    return this.#withFields(all)
  }

  #withFields (fields: readonly Field[]): Declared {
    return new Declared({ ...this.#declaration, fields }, this.#shared)
  }
}

const ENTITY_RULES = { names: anyOf('snake_case', 'camelCase') }

/**
 * Starts the declaration of what a client sees of a `Model`. With a name, it is a published type:
 * filtered by its schema, and one component in OpenAPI.
 *
 * @example
 * const Book = entity<BookRow>('Book').expose({ id: Type.Integer(), title: Type.String() })
 */
export function entity<Model, Options = Record<string, unknown>> (
  name: string
): NamedEntity<Model, Options, never>
export function entity<Model, Options = Record<string, unknown>> (
  name: string, options: { names: 'snake_case' }
): NamedEntity<Model, Options, never, unknown, 'snake_case'>
export function entity<Model, Options = Record<string, unknown>> (
  name: string, options: { names: 'camelCase' }
): NamedEntity<Model, Options, never, unknown, 'camelCase'>
export function entity<Model, Options = Record<string, unknown>> (): Entity<Model, Options, never>
export function entity (name?: string, options: { names?: Casing } = {}): unknown {
  if (name !== undefined) checkName('entity', name)
  // As a callback of `map`, it gets an index here.
  if (typeof options !== 'number') checkOptions('entity', options, ENTITY_RULES)
  return new Declared({ name, fields: [], root: {}, names: options.names }, [])
}

/**
 * A list of an entity, a `oneOf` or an input, or of `() => entity` for recursion.
 *
 * @example
 * app.get('/books', endpoint({ present: listOf(Book) }), async () => books.all())
 */
export function listOf<Item extends AnyInput> (item: Item, bounds?: ListBounds): InputList<Item>
export function listOf<Item extends Listable> (item: Item): EntityList<Item>
export function listOf (item: unknown, bounds?: ListBounds): object {
  if (bodyReaderOf(item)) return inputListOf(bodyReaderOf(item)!, bounds)
  const target = lazyItem(item, 'listOf')
  return Object.freeze(new Described(() => ({ ...target(), isList: true }), mayOptIn(item)))
}

/**
 * Presents each model by one of several entities, picked by a key of the model or by a function.
 *
 * @example
 * const Activity = oneOf('kind', { opened: Opened, commented: Commented })
 */
export const oneOf = function (by: unknown, members: unknown): object {
  if (typeof by !== 'string' && typeof by !== 'function') {
    throw new InvalidEntity('oneOf', `expected a key of the model or a function, got ${show(by)}`)
  }
  if (!isObject(members) || Object.keys(members).length === 0) {
    throw new InvalidEntity('oneOf', `expected an object of entities by tag, got ${show(members)}`)
  }
  const union: Union = {
    by: by as Union['by'],
    members: new Map(Object.entries(members)
      .map(([tag, member]) => [tag, lazyItem(member, `oneOf, member ${show(tag)}`)]))
  }
  const target = { declaration: { name: undefined, fields: [], root: {}, union }, isList: false }
  return Object.freeze(new Representable(() => target, Object.values(members).some(mayOptIn)))
} as OneOfFunction
