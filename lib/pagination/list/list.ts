// A page's `sort` and `filter` together with its entity: what each version of it offers.
import type { FastifyRequest } from 'fastify'
import { optionsOf } from '../../context/options.js'
import { QUERY_PARAMETERS } from '../../context/query-parameters.js'
import { getOrInsert } from '../../core/collections.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { show } from '../../core/values.js'
import { membersOf, type Declaration, type Field } from '../../entity/declaration.js'
import { versionOf, type ApiVersion } from '../../present/api-version.js'
import type { ListParameters } from '../../present/presentable.js'
import type { SchemaNode } from '../../schema/node.js'
import { SPELLINGS } from '../style.js'
import { totalOrder, type ListDeclaration } from './declaration.js'
import { describeList } from './describe.js'
import { checkKey, isCopy, listFieldsOf, sentTo, type ListField } from './fields.js'
import { parametersIn, type Parameter } from './parameters.js'
import { scalarOf } from './scalar.js'

const RESERVED = [...Object.keys(QUERY_PARAMETERS), ...SPELLINGS.map(([name]) => name)]

export class List implements ListParameters {
  // A version lives as long as its app, and a page may outlive that.
  readonly #fields = new WeakMap<object, ListField[]>()
  /** In the model and in any version. */
  #filterNames: string[] | undefined

  constructor (
    readonly declaration: ListDeclaration,
    /** It is called late, since a page's entity may be given as a function. */
    private readonly entity: () => Declaration,
    readonly usesCursors: boolean
  ) {}

  /** The keys whose values any cursor may hold. */
  get cursorKeys (): string[] {
    const { declaration, usesCursors } = this
    return usesCursors ? totalOrder(declaration, declaration.defaultOrder).map(({ key }) => key) : []
  }

  /** The fields of the declared keys. Throws if the declaration does not fit the entity. */
  fieldsIn (version: ApiVersion | undefined): ListField[] {
    return getOrInsert(this.#fields, version ?? this, () => {
      const { sortable, defaultOrder, unique, filters } = this.declaration
      const keys =
        [...sortable, ...defaultOrder.map(({ key }) => key), ...unique, ...Object.keys(filters)]
      this.#checkKeys()
      const fields = [...new Set(keys)].flatMap(key => listFieldsOf(this.entity(), key, version))
      for (const key of this.cursorKeys) this.#checkCursorKey(key, fields, version)
      return fields
    })
  }

  check (): void {
    const { cursorKeys } = this
    const changesByVersion = ({ key, changes, conditions }: Field): boolean =>
      cursorKeys.includes(key) && (changes.length > 0 || conditions.some(test => test.inVersion))
    // Which versions there are is not known yet. Each is checked when it gets the route.
    if (membersOf(this.entity()).some(({ fields }) => fields.some(changesByVersion))) this.#checkKeys()
    else this.fieldsIn(undefined)
  }

  /** Throws for the faults that are the same in every version. */
  #checkKeys (): void {
    const { sortable, filters } = this.declaration
    const [entity, owner] = [this.entity(), this.#owner]
    for (const key of [...sortable, ...this.cursorKeys]) checkKey(entity, key, `${owner}, sort`)
    for (const key of Object.keys(filters)) checkKey(entity, key, `${owner}, filter`)

    const copies = membersOf(entity).flatMap(({ fields }) => fields).filter(it => isCopy(it, it.key))
    for (const { key, name, type, default: fallback } of copies) {
      const refuse = (option: string, why: string): never => {
        throw new InvalidEntity(`${owner}, ${option} ${show(key)}`, why)
      }
      const unusable = `the name ${show(name)} cannot stand in its parameter. Give the field an \`as\``
      if (sortable.includes(key) && /^[-+\s]|,/.test(name)) refuse('sort', unusable)
      if (!Object.hasOwn(filters, key)) continue
      if (RESERVED.includes(name) || /[[\]]/.test(name)) refuse('filter', unusable)
      const isText = scalarOf([type])?.kind === 'text'
      if (filters[key] === 'contains' && !isText) refuse('filter', "'contains' is for text")
      if (filters[key] === 'range' && isText && fallback != null) {
        refuse('filter', "only the database knows whether a range of text has the field's `default`")
      }
    }
  }

  describe (version: ApiVersion | undefined): SchemaNode {
    return describeList(this.declaration, this.fieldsIn(version))
  }

  namesIn (request: FastifyRequest): string[] {
    // A parser such as qs has `total[gte]` under `total`.
    return this.parametersIn(request).filter(({ isDeclared }) => isDeclared)
      .flatMap(({ parameter, name }) => [parameter, name])
  }

  cacheKeyOf (request: FastifyRequest): unknown {
    const given = this.parametersIn(request).map(({ parameter, text }) => [parameter, text])
    // Two viewers may get the same fields, while only one may sort by an `optIn` one.
    const visible = given.length > 0 ? sentTo(this.fieldsIn(versionOf(request)), optionsOf(request)) : []
    return [this.declaration, given, visible.map(({ name }) => name)]
  }

  parametersIn (request: FastifyRequest): Parameter[] {
    const { declaration } = this
    this.#filterNames ??= membersOf(this.entity()).flatMap(({ fields }) => fields)
      .filter(field => Object.hasOwn(declaration.filters, field.key) && isCopy(field, field.key))
      .flatMap(({ key, name }) => RESERVED.includes(key) ? name : [key, name])
    const fields = this.fieldsIn(versionOf(request))
    return parametersIn(request.url, declaration, fields, this.#filterNames)
  }

  get #owner (): string {
    return this.usesCursors ? 'cursorPageOf' : 'pageOf'
  }

  #checkCursorKey (key: string, all: ListField[], version: ApiVersion | undefined): void {
    const owner = `${this.#owner}, sort ${show(key)}`
    const fields = all.filter(field => field.key === key)
    if (fields.every(field => field.isConditional)) {
      const where = version === undefined ? '' : ` in ${version.name}`
      throw new InvalidEntity(owner, `each cursor holds this value, but not every viewer${where} gets ` +
        'the field. Expose it with no condition, if only with `optIn: true`')
    }
    if (this.declaration.unique.includes(key) && fields.some(field => field.mayBeNull)) {
      throw new InvalidEntity(owner, 'a key of `unique` cannot be nullable')
    }
  }
}
