import { randomUUID } from 'node:crypto'
import { definitionOf } from './definitions.js'

/** The `$id`s that TypeBox and entities count out, which depend on what else a process has made. */
const COUNTED_ID = /^(?:T|Entity)\d+$/

/**
 * Text that is the same in each process that declares a value in the same way. Unlike JSON, it has the
 * source of functions, and the shared schemas that are referred to.
 */
export function fingerprint (root: unknown, shared: Record<string, unknown>): string {
  try {
    return textOf(root, shared)
  } catch {
    // A getter throws, or never ends. Nothing then shows that another process declares the same.
    return randomUUID()
  }
}

function textOf (root: unknown, shared: Record<string, unknown>): string {
  const numbers = new Map<unknown, number>()
  const numberOf = (value: unknown): string =>
    `#${numbers.get(value) ?? numbers.set(value, numbers.size).size - 1}`

  function withTarget (reference: string): unknown {
    const [id] = reference.split('#') as [string]
    // An `$id` may also stand inside any of the shared schemas.
    return id === '' ? reference : [reference, shared[id] ?? shared]
  }

  return JSON.stringify(root, function (this: Record<string, unknown>, key, value: unknown) {
    const given = this[key]
    if (typeof given === 'string' && (key === '$id' || key === '$ref')) {
      if (COUNTED_ID.test(given) && !(given in shared)) return numberOf(given)
      return key === '$ref' ? withTarget(given) : given
    }
    if (typeof given === 'object' && given !== null) {
      // This also ends a cycle.
      if (numbers.has(given)) return numberOf(given)
      numberOf(given)
    }
    return definitionOf(given) ?? asJson(value)
  })
}

function asJson (value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value]
  const isText = ['function', 'bigint', 'symbol'].includes(typeof value) || value instanceof RegExp
  return isText ? String(value) : value
}
