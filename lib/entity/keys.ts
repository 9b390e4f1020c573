// When two keys of a relation are the same key. Two that differ must never share rows.
import { isUtf8 } from 'node:buffer'
import { isDeepStrictEqual, types } from 'node:util'
import { bsonTypeOf } from '../core/values.js'

/** Why a value cannot serve as a key. */
export class BadKey extends Error {}

type Id = string | number

/** What libraries put on their keys: BSON, Temporal, dayjs and moment, and Luxon. */
interface LibraryKey {
  _bsontype?: unknown
  buffer?: unknown
  position?: number
  sub_type?: unknown
  epochNanoseconds?: unknown
  toDate?: unknown
  toJSDate?: unknown
}

const UUID_SUBTYPE = 4

/**
 * A map by relation keys. Bytes and instants are compared by their values, and all else as text.
 * A lookup of one kind that finds nothing tries the other, since a driver may give either as text.
 */
export class KeyMap<Value> {
  readonly #byText = new Map<Id, Value>()
  /** By hex digits, or by RFC 3339 in UTC. */
  #byValue: Map<Id, Value> | undefined
  /** The values of `#byValue`, by the text that their library writes. */
  #byOwnText: Map<Id, Value> | undefined
  /** The first object that gave each text, which any later one of its class must equal. */
  #objects: Map<Id, object> | undefined

  /** The value of this very key, which is made if the key is new. */
  getOrAdd (key: unknown, make: (key: unknown) => Value): Value {
    if (typeof key === 'number') {
      let value = this.#byText.get(key)
      if (value === undefined) this.#byText.set(key, value = make(key))
      return value
    }
    const exact = exactTextOf(key)
    const map = exact === undefined ? this.#byText : this.#byValue ??= new Map()
    const id = exact === undefined ? this.#textIdOf(key) : idOf(exact)
    let value = map.get(id)
    if (value === undefined) map.set(id, value = make(key))
    const own = exact && ownTextOf(key as object, exact)
    if (own) (this.#byOwnText ??= new Map()).set(idOf(own), value)
    return value
  }

  find (key: unknown): Value | undefined {
    if (typeof key === 'number' && this.#byValue === undefined) return this.#byText.get(key)
    const exact = exactTextOf(key)
    if (exact === undefined) {
      const id = this.#textIdOf(key)
      return this.#byText.get(id) ?? this.#byOwnText?.get(id) ?? this.#byValue?.get(id)
    }
    return this.#byValue?.get(idOf(exact)) ??
      this.#byText.get(idOf(ownTextOf(key as object, exact) ?? exact)) ?? this.#byText.get(idOf(exact))
  }

  #textIdOf (key: unknown): Id {
    if (typeof key === 'number') return key
    if (typeof key === 'symbol' || typeof key === 'function') throw new BadKey(`is a ${typeof key}`)
    if (typeof key !== 'object') return idOf(String(key))

    const id = idOf(textOf(key!))
    // Each of BSON's types writes all of itself, though one value may be kept in several ways.
    if (bsonTypeOf(key) !== undefined) return id
    const first = (this.#objects ??= new Map()).get(id)
    if (first === undefined) this.#objects.set(id, key!)
    else if (areDifferent(first, key!)) throw new BadKey('has objects that differ, with the same text')
    return id
  }
}

/** A numeral is kept as its number, so that a number needs no conversion. */
function idOf (text: string): Id {
  const number = Number(text)
  return String(number) === text ? number : text
}

function textOf (key: object): string {
  const text = Array.isArray(key) || typeof key.toString !== 'function' ? undefined : String(key)
  if (text !== undefined && !/^\[object .*\]$/.test(text)) return text
  throw new BadKey('is a list or a plain object')
}

function areDifferent (one: object, other: object): boolean {
  const dataOf = (key: object): unknown =>
    new Map(Object.entries(key).filter(([, value]) => typeof value !== 'function'))
  return one !== other && one.constructor === other.constructor &&
    !isDeepStrictEqual(dataOf(one), dataOf(other))
}

/** The exact text of bytes or of an instant, from any library or realm; else `undefined`. */
function exactTextOf (key: unknown): string | undefined {
  if (typeof key !== 'object') return undefined
  if (ArrayBuffer.isView(key)) return hexOf(key)
  if (types.isAnyArrayBuffer(key)) return hexOf(new Uint8Array(key))
  if (types.isDate(key)) return instantOf(key.getTime())

  const { _bsontype, buffer, position, epochNanoseconds, toDate, toJSDate } = key as LibraryKey
  if (_bsontype === 'Binary') return hexOf((buffer as Uint8Array).subarray(0, position))
  if (typeof epochNanoseconds === 'bigint') return preciseInstantOf(epochNanoseconds)
  const time: unknown = typeof (toDate ?? toJSDate) === 'function' && key!.valueOf()
  return typeof time === 'number' ? instantOf(time) : undefined
}

function hexOf ({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('hex')
}

function instantOf (milliseconds: number): string {
  if (Number.isNaN(milliseconds)) throw new BadKey('is an invalid date')
  return new Date(milliseconds).toISOString()
}

function preciseInstantOf (nanoseconds: bigint): string {
  // Before 1970 the remainder is negative, and the digits still count forward.
  const rest = (nanoseconds % 1_000_000n + 1_000_000n) % 1_000_000n
  const digits = String(rest).padStart(6, '0').replace(/0+$/, '')
  return instantOf(Number((nanoseconds - rest) / 1_000_000n)).replace('Z', `${digits}Z`)
}

/** Another text that loses nothing of bytes or of an instant, if their library writes one. */
function ownTextOf (key: LibraryKey, exact: string): string | undefined {
  if (key._bsontype !== 'Binary') {
    return (key.toJSDate ?? key.epochNanoseconds) === undefined ? undefined : String(key)
  }
  if (key.sub_type === UUID_SUBTYPE) return exact.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
  const bytes = Buffer.from(exact, 'hex')
  return isUtf8(bytes) ? bytes.toString() : undefined
}

/** A map by composite keys, each part of which is compared as a `KeyMap` compares a key. */
export class TupleMap<Value> {
  /** By the first part, a map by the second, and so on. The last holds the values. */
  readonly #root = new KeyMap<unknown>()

  getOrAdd (key: unknown, make: (key: unknown) => Value): Value {
    const parts = key as unknown[]
    const add = (map: unknown, part: unknown, index: number): unknown => (map as KeyMap<unknown>)
      .getOrAdd(part, () => index === parts.length - 1 ? make(key) : new KeyMap())
    return parts.reduce(add, this.#root) as Value
  }

  find (key: unknown): Value | undefined {
    const step = (map: unknown, part: unknown): unknown =>
      (map as KeyMap<unknown> | undefined)?.find(part)
    return (key as unknown[]).reduce(step, this.#root) as Value | undefined
  }
}
