import { CannotPresent } from '../options/misuse.js'

export const MAX_DEPTH = 100

interface Step {
  /** An output name or an index. */
  key: string | number
  value: unknown
}

/**
 * Data that an entity cannot present. It learns its path on the way up,
 * so that presenting good data keeps no record of where it is.
 */
export class DataFault extends Error {
  readonly steps: Step[] = []

  constructor (readonly kind: 'tooDeep' | 'notList') {
    super(kind)
  }
}

/** The value of a `listOf`. */
export function asArray (value: unknown): unknown[] | null | undefined {
  if (Array.isArray(value) || value == null) return value
  if (value instanceof Set) return [...value]
  throw new DataFault('notList')
}

export function within (error: unknown, key: string | number, value: unknown): unknown {
  if (error instanceof DataFault) error.steps.unshift({ key, value })
  return error
}

/** The error to throw for a fault in `root`, the value that was to be presented. */
export function explain (error: unknown, root: unknown): unknown {
  if (!(error instanceof DataFault)) return error
  const { kind, steps } = error
  if (kind === 'notList') return new CannotPresent(pathOf(steps), 'listOf needs an array or a Set')

  const values = [root, ...steps.map(step => step.value)]
  const repeat = values.findIndex((value, index) => values.indexOf(value) < index)
  return repeat === -1
    ? new CannotPresent(pathOf(steps), `it is nested deeper than ${MAX_DEPTH} levels`)
    : new CannotPresent(pathOf(steps.slice(0, repeat)), 'the data has a cycle there')
}

function pathOf (steps: Step[]): string {
  return steps.length === 0 ? 'the value' : `'${steps.map(step => step.key).join('.')}'`
}
