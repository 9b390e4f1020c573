// What the cursor of a declared list holds. Clients hold cursors, so each form must stay readable:
//
//   [list, ...values]           `list` is a digest of the order and the filters.
//   [list, { unique, digest }]  Where the values are too long for a URL. The row is looked up.
//   { id: 7 }                   From `reply.paginateByCursor`. It serves the default order.
import { createHash } from 'node:crypto'
import type { ListCondition, ListOperand } from '../../../types/list.js'
import { CannotPage } from '../../core/error-codes.js'
import { isObject } from '../../core/values.js'
import { decodeCursor, fitsCursor, type CursorCodec } from '../cursor.js'
import { NOT_A_CURSOR } from '../query.js'
import { totalOrder, type ListDeclaration } from './declaration.js'
import { invalidParameter, type ListRequest } from './request.js'
import type { Position } from './seek.js'

type Values = Array<string | null>

/** A row, as a source gives it. */
export interface Entry<Row = unknown> {
  row: Row
  position: Values
}

const ROW_IS_GONE = { ...NOT_A_CURSOR, message: 'is of a row that has changed. Start the list again' }

const invalid = (): Error => invalidParameter('cursor', NOT_A_CURSOR)

export class ListCursors implements Omit<CursorCodec, 'datesIn'> {
  readonly #digest: string

  constructor (private readonly declaration: ListDeclaration, private readonly request: ListRequest) {
    this.#digest = digestOf([request.order.map(textOf), request.where.map(partsOf)])
  }

  positionOf (entry: unknown): object {
    const { position: values } = entry as Entry
    if (fitsCursor([this.#digest, ...values])) return [this.#digest, ...values]
    const keys = this.request.order.map(({ key }) => key)
    const unique = this.declaration.unique.map(key => values[keys.indexOf(key)])
    const short = [this.#digest, { unique, digest: digestOf(values) }]
    if (fitsCursor(short)) return short
    throw new CannotPage('the values of `unique` are too long for a cursor')
  }

  isAt (entry: unknown, position: object): boolean {
    return JSON.stringify(this.positionOf(entry)) === JSON.stringify(position)
  }

  decode (text: string): ReturnType<CursorCodec['decode']> {
    const cursor = decodeCursor(text)
    return cursor && (this.#read(cursor.position) ?? this.#rowOf(cursor.position)) && cursor
  }

  /** The values of a position that was decoded or made here. `find` gives the row of a long one. */
  async operandsOf (
    position: object, find: (where: ListCondition[]) => Promise<Entry | undefined>
  ): Promise<Position> {
    const held = this.#read(position)
    if (held !== undefined) return held
    const { unique, digest } = this.#rowOf(position)!
    const entry = await find(this.declaration.unique.map((key, index) =>
      ({ kind: 'in', key, operands: [operandOf(unique[index]!)!] })))
    if (entry && digestOf(entry.position) === digest) return entry.position.map(operandOf)
    throw invalidParameter('cursor', ROW_IS_GONE)
  }

  #read (position: object): Position | undefined {
    const { order } = this.request
    const operands = Array.isArray(position) ? this.#readOwn(position) : this.#readColumns(position)
    const isWhole = operands?.length === order.length &&
      operands.every((operand, index) => operand === null ? order[index]!.mayBeNull : operand)
    return isWhole ? operands as Position : undefined
  }

  #readOwn ([digest, ...values]: unknown[]): Array<ListOperand | null | undefined> | undefined {
    const areTexts = values.every(value => value === null || typeof value === 'string')
    return digest === this.#digest && areTexts ? (values as Values).map(operandOf) : undefined
  }

  #rowOf (position: object): { unique: string[], digest: unknown } | undefined {
    const [list, row, ...more] = Array.isArray(position) ? position : []
    if (list !== this.#digest || !isObject(row) || more.length > 0) return undefined
    const { unique, digest } = row
    const areKeys = Array.isArray(unique) && unique.length === this.declaration.unique.length &&
      unique.every(value => typeof value === 'string')
    return areKeys ? { unique, digest } : undefined
  }

  /** A loader had a timestamp's exact text under a name of its own, so one name may be unknown. */
  #readColumns (columns: object): Array<ListOperand | null | undefined> | undefined {
    const { declaration, request: { order } } = this
    const standard = totalOrder(declaration, declaration.defaultOrder)
    const names = Object.keys(columns)
    const others = names.filter(name => !order.some(({ key }) => key === name))
    const isDefault = order.map(textOf).join() === standard.map(textOf).join()
    if (!isDefault || names.length !== order.length || others.length > Math.min(1, names.length - 1)) {
      return undefined
    }
    return order.map(({ key }) => {
      const value: unknown = Object(columns)[names.includes(key) ? key : others[0]!]
      if (typeof value === 'object') return value === null ? null : undefined
      return { kind: 'value', value, invalid } as ListOperand
    })
  }
}

function operandOf (value: string | null): ListOperand | null {
  return value === null ? null : { kind: 'position', value, invalid }
}

function textOf ({ key, direction }: { key: string, direction: string }): string {
  return direction === 'desc' ? `-${key}` : key
}

/** A filter by the model's keys, so that a cursor is the same in every version. */
function partsOf (condition: ListCondition): unknown[] {
  const valuesOf = (operands: ListOperand[]): unknown[] => operands.map(({ value }) => value)
  switch (condition.kind) {
    case 'null': return [condition.key, 'null', condition.isNull]
    case 'in': return [condition.key, 'in', valuesOf(condition.operands)]
    case 'contains': return [condition.key, 'contains', condition.operand.value]
    case 'compare': return [condition.keys[0], condition.operator, valuesOf(condition.operands)]
    // The rest of an `or` finds the field's `default`, and is no part of the request.
    default: return partsOf(condition.conditions[0]!)
  }
}

/** It catches a mistake, and is no signature: a client may edit a cursor as it may a filter. */
function digestOf (value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 8)
}
