// Reads and checks the order and the filters that a request asks for.
import type { FastifyRequest } from 'fastify'
import type { ListCondition, ListOperand, ValueType } from '../../../types/list.js'
import { optionsOf } from '../../context/options.js'
import { invalidQuery, isOwnParameter, type QueryFault } from '../../context/query-parameters.js'
import { getOrInsert } from '../../core/collections.js'
import { CannotPage } from '../../core/error-codes.js'
import { show } from '../../core/values.js'
import { versionOf } from '../../present/api-version.js'
import type { PresentOptions } from '../../present/presentable.js'
import { escapePointer } from '../../schema/references.js'
import { REPEATED } from '../query.js'
import { passes } from './array.js'
import { COMPARISONS, sortKeyOf, totalOrder, type SortKey } from './declaration.js'
import { sentTo, type ListField } from './fields.js'
import type { List } from './list.js'
import {
  MAX_CONTAINED_LENGTH, MAX_SORT_NAMES, MAX_VALUES, operatorsOf, type Parameter
} from './parameters.js'
import { OUT_OF_RANGE, readScalar, type Scalar, type ValueFault } from './scalar.js'

export interface OrderTerm extends SortKey {
  mayBeNull: boolean
  isUnique: boolean
  type: ValueType | undefined
}

export interface ListRequest {
  where: ListCondition[]
  order: OrderTerm[]
  /** Of every declared key, in the request's version. */
  fields: ListField[]
  /** Throws unless a viewer with these options gets each field that was used. */
  confirm (options: PresentOptions, rows: unknown[]): void
}

const BOOLEAN: Scalar = { kind: 'boolean', schema: { type: 'boolean' }, takesNull: false }
const CONTAINED: Scalar =
  { kind: 'text', schema: { type: 'string', maxLength: MAX_CONTAINED_LENGTH }, takesNull: false }

export function readListRequest (request: FastifyRequest, list: List): ListRequest {
  return new Reader(request, list).read()
}

export function invalidParameter (parameter: string, fault: ValueFault): Error {
  return invalidList([{ instancePath: `/${escapePointer(parameter)}`, ...fault }])
}

function invalidList (faults: QueryFault[]): Error {
  return invalidQuery('querystring has an invalid sort, filter or cursor', faults)
}

class Reader {
  readonly #fields: ListField[]
  readonly #visible: ListField[]
  readonly #used: ListField[] = []
  readonly #faults: QueryFault[] = []

  constructor (private readonly request: FastifyRequest, private readonly list: List) {
    this.#fields = list.fieldsIn(versionOf(request))
    this.#visible = sentTo(this.#fields, optionsOf(request))
  }

  read (): ListRequest {
    const { declaration, cursorKeys } = this.list
    const [fields, used] = [this.#fields, this.#used]
    const where: ListCondition[] = []
    let sort = declaration.defaultOrder
    for (const repeats of this.#parameters()) {
      const texts = repeats.map(({ text }) => text)
      if (repeats[0]!.parameter === 'sort') sort = this.#sort(texts) ?? sort
      else where.push(...this.#filter(repeats[0]!, texts))
    }
    if (this.#faults.length > 0) throw invalidList(this.#faults)

    const order = totalOrder(declaration, sort).map(term => {
      const own = fields.filter(({ key }) => key === term.key)
      const isUnique = declaration.unique.includes(term.key)
      const mayBeNull = !isUnique && (own.length === 0 || own.some(field => field.mayBeNull))
      return { ...term, mayBeNull, isUnique, type: own[0]?.kind }
    })
    const held = cursorKeys.filter(key => order.some(term => term.key === key))
    function check (visible: ListField[]): void {
      const hidden = used.find(field => !visible.includes(field))?.key ??
        held.find(key => !visible.some(field => field.key === key))
      if (hidden === undefined) return
      throw new CannotPage(`the list or its cursor goes by ${show(hidden)}, which the options or a ` +
        "condition on the model hide. Give a viewer's options as the endpoint's `options`")
    }
    check(this.#visible)
    const relevant = fields.filter(field => used.includes(field) || held.includes(field.key))
    return { where, order, fields, confirm: (options, rows) => check(sentTo(relevant, options, rows)) }
  }

  /** Those that are not blank, with their repeats. In one order, since a cursor has their digest. */
  #parameters (): Parameter[][] {
    const groups = new Map<string, Parameter[]>()
    for (const given of this.list.parametersIn(this.request)) {
      const { name, operator, text } = given
      const parameter = operator === undefined ? name : given.parameter
      if (text.trim() !== '') getOrInsert(groups, parameter, () => []).push({ ...given, parameter })
    }
    return [...groups.keys()].sort().map(parameter => groups.get(parameter)!)
  }

  #sort (texts: string[]): SortKey[] | undefined {
    const allowed = this.#visible.filter(({ key }) => this.list.declaration.sortable.includes(key))
    const terms = texts.join().split(',').map(text => text.trim().replace(/^\+/, ''))
      .filter(text => text !== '').map(sortKeyOf)
    const fields = terms.map(({ key: name }) => allowed.find(field => field.name === name))
    if (terms.length > MAX_SORT_NAMES) {
      this.#refuse('sort', tooMany(MAX_SORT_NAMES, 'names'))
    } else if (!fields.every(field => field !== undefined)) {
      const what = 'has an unknown name. Each may have a - before it'
      this.#refuse('sort', notAmong(what, allowed.map(({ name }) => name)))
    } else if (new Set(fields.map(({ key }) => key)).size < fields.length) {
      this.#refuse('sort',
        { keyword: 'uniqueItems', params: {}, message: 'must not name a field twice' })
    } else if (terms.length > 0) {
      this.#used.push(...fields)
      return terms.map(({ direction }, index) => ({ key: fields[index]!.key, direction }))
    }
    return undefined
  }

  #filter ({ parameter, name, operator }: Parameter, texts: string[]): ListCondition[] {
    const { declaration } = this.list
    const allowed = this.#visible.filter(({ key }) => Object.hasOwn(declaration.filters, key))
    const field = allowed.find(field => field.name === name)
    if (field === undefined) {
      if (isOwnParameter(this.request, parameter) || isOwnParameter(this.request, name)) return []
      return this.#refuse(parameter, notAmong('is an unknown filter', allowed.map(it => it.name)))
    }
    const operators = operatorsOf(declaration, field)
    if (operator !== undefined && !operators.includes(operator)) {
      const forms = [name, ...operators.map(known => `${name}[${known}]`)]
      return this.#refuse(parameter, notAmong('has an unknown operator', forms))
    }
    if (texts.length > (operator === undefined ? MAX_VALUES : 1)) {
      return this.#refuse(parameter, operator === undefined ? tooMany(MAX_VALUES, 'values') : REPEATED)
    }

    const scalar = operator === 'null' ? BOOLEAN : operator === 'contains' ? CONTAINED : field
    const operands: ListOperand[] = []
    for (const text of [...new Set(texts)].sort()) {
      // No database holds a NUL in text, and some end the text there.
      const read = text.includes('\0') ? { fault: OUT_OF_RANGE } : readScalar(scalar, text)
      if ('fault' in read) return this.#refuse(parameter, read.fault)
      const kind = scalar.kind === 'timestamp' ? scalar.kind : 'value'
      const invalid = (): Error => invalidParameter(parameter, OUT_OF_RANGE)
      operands.push({ kind, value: read.value, invalid } as ListOperand)
    }
    this.#used.push(field)
    return [withDefault(conditionOf(field.key, operator, operands), field)]
  }

  #refuse (parameter: string, fault: ValueFault): [] {
    this.#faults.push({ instancePath: `/${escapePointer(parameter)}`, ...fault })
    return []
  }
}

function conditionOf (
  key: string, operator: string | undefined, operands: ListOperand[]
): ListCondition {
  if (operator === undefined) return { kind: 'in', key, operands }
  if (operator === 'null') return { kind: 'null', key, isNull: operands[0]!.value === true }
  if (operator === 'contains') return { kind: 'contains', key, operand: operands[0]! }
  return { kind: 'compare', keys: [key], operator: COMPARISONS[operator as 'gt'], operands }
}

/** A client sees a field's `default` in place of null, and filters by what it sees. */
function withDefault (condition: ListCondition, field: ListField): ListCondition {
  const { key, default: fallback } = field
  if (fallback === undefined || !passes(condition, [field])({ [key]: fallback })) return condition
  return { kind: 'or', conditions: [condition, { kind: 'null', key, isNull: true }] }
}

function notAmong (what: string, allowedValues: string[]): ValueFault {
  const message = `${what}. Allowed: ${allowedValues.join(', ') || 'none'}`
  return { keyword: 'enum', params: { allowedValues }, message }
}

function tooMany (limit: number, what: string): ValueFault {
  return { keyword: 'maxItems', params: { limit }, message: `must have at most ${limit} ${what}` }
}
