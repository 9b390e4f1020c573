// What an input must know of a value before its schema sees it.

/** Of one field's value. A validator recurs for each level, and so does `JSON.stringify`. */
export const MAX_BODY_DEPTH = 100

/** Of a key inside a field's value. A validator copies it into the path of each fault below it. */
const MAX_KEY_LENGTH = 1000

/** Of `/` and `~` in the paths of all values. Ajv escapes a path anew for each branch that fails. */
const MAX_ESCAPES = 2_000_000

/** Under a Standard Schema, such as Zod's, which lists all its faults however many there are. */
export const MAX_STANDARD_VALUES = 100_000

/** Stands for a multipart field that its parser has cut at its `fieldSize`. */
export const CUT_SHORT = Symbol('cut short')

/** A list, or an object as a parser makes it. A Buffer, a Date or a file is one value. */
export function isPlainData (value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  // The parser of Fastify's forms gives its objects an empty prototype.
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Why a value is refused before any validator sees it, if there is a reason. */
export function whyUnsafe (root: unknown, mostValues = Infinity): string | undefined {
  let values = 0
  let allEscapes = 0
  function visit (value: unknown, depth: number, escapes: number): string | undefined {
    if (value === CUT_SHORT) return 'is too long'
    // Zod copies a fault's whole path at each level, so a deep value counts as many.
    values += 1 + Math.floor(depth ** 2 / 64)
    if (values > mostValues) return `must NOT have more than ${mostValues} values, or fewer if deep`
    if ((allEscapes += escapes) > MAX_ESCAPES) return "must NOT have so many values under keys with '/'"
    if (!isPlainData(value)) return undefined
    if (depth === MAX_BODY_DEPTH) return `must NOT be nested deeper than ${MAX_BODY_DEPTH} levels`
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const why = whyBadKey(key) ?? visit(value[key as never], depth + 1, escapes + escapesIn(key))
      if (why !== undefined) return why
    }
    return undefined
  }
  return visit(root, 0, 0)
}

function whyBadKey (key: string | number): string | undefined {
  // `Object.assign` would make it a prototype.
  if (key === '__proto__') return "must NOT have the key '__proto__'"
  const isLong = typeof key === 'string' && key.length > MAX_KEY_LENGTH
  return isLong ? `must NOT have a key of over ${MAX_KEY_LENGTH} characters` : undefined
}

function escapesIn (key: string | number): number {
  return typeof key === 'string' ? key.match(/[/~]/g)?.length ?? 0 : 0
}

/** A default for one request, which may change it. An instance of a class of the app's is shared. */
export function copyOf (value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf)
  if (isPlainData(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part)]))
  }
  if (Buffer.isBuffer(value)) return Buffer.from(value)
  const isBuiltIn = [Date, Map, Set, Uint8Array].some(type => Object(value).constructor === type)
  return isBuiltIn ? structuredClone(value) : value
}
