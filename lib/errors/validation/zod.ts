import { hasKey } from '../../options/check.js'
import { chooseBranch, faultsOfBranch } from './branches.js'
import type { MismatchOf } from './branches.js'
import { faultOf, IS_NOT_ALLOWED, onFields, stepsOf, valueAt } from './fault.js'
import type { Fault, Reader, Reported } from './fault.js'

interface Issue {
  code: unknown
  keys?: unknown
  values?: unknown[]
  /** A list for each branch of a union. */
  errors?: Reported[][]
}

/** Marks the issues of fastify-type-provider-zod. */
export const kFromProvider = Symbol.for('ZodFastifySchemaValidationError')

/** The slashes in one key that `keysIn` looks past. */
const MAX_SLASHES = 32

/** Zod's own issues, and fastify-type-provider-zod's copies of them in the shape of Ajv's. */
export const zod: Reader = {
  recognizes: first => kFromProvider in first ||
    (typeof first.code === 'string' && Array.isArray(first.path)),

  * read (faults, { value }) {
    for (const reported of faults) {
      const fault = faultOf(reported)
      const isJoined = kFromProvider in reported && fault.path.length > 0
      yield * expand(isJoined ? { ...fault, path: keysIn(`${reported.instancePath}`, value) } : fault)
    }
  }
}

/** fastify-zod-openapi reports in Ajv's shape, and keeps Zod's own issue in `params`. */
export function isWrappedIssue ({ params }: Reported): boolean {
  return Array.isArray(valueAt(params, ['issue', 'path']))
}

export function unwrapped (reported: Reported): Reported {
  return { ...valueAt(reported.params, ['issue']) as object, ...reported }
}

/**
 * The provider's `createValidationError` joins a path with slashes, and escapes none in a key. So
 * the value is asked which of them are part of a key.
 */
function keysIn (instancePath: string, root: unknown): string[] {
  const pieces = stepsOf(instancePath)
  const keys: string[] = []
  for (let start = 0, value = root; start < pieces.length;) {
    const keyUpTo = (end: number): string => pieces.slice(start, end).join('/')
    const lastEnd = value === undefined ? start : Math.min(pieces.length, start + MAX_SLASHES + 1)
    let end = start + 1
    while (end <= lastEnd && !hasKey(value, keyUpTo(end))) end++
    // A missing field is in no value, and is taken to have no slash.
    if (end > lastEnd) end = start + 1
    keys.push(keyUpTo(end))
    value = valueAt(value, [keys.at(-1)])
    start = end
  }
  return keys
}

function * expand (fault: Fault): Generator<Fault> {
  const { code, keys, errors } = issueOf(fault)
  if (code === 'unrecognized_keys') return yield * onFields(fault, keys, IS_NOT_ALLOWED)
  if (code !== 'invalid_union' || !errors?.length) return yield fault

  const branches = errors.map(issues => faultsOfBranch(issues))
  const { faults } = chooseBranch(branches, mismatchOf)
  if (faults.length === 0) yield asEnum(fault, branches.flat())
  for (const inner of faults) yield * expand({ ...inner, path: [...fault.path, ...inner.path] })
}

/** A union of literals, in the words of `z.enum`, unless the app has given it words of its own. */
function asEnum (union: Fault, faults: Fault[]): Fault {
  const isLiterals = faults.every(fault => fault.path.length === 0 && issueOf(fault).values)
  if (!isLiterals || union.message !== 'Invalid input') return union
  const options = faults.flatMap(fault => issueOf(fault).values)
    .map(value => typeof value === 'string' ? `"${value}"` : String(value))
  return { ...union, message: `Invalid option: expected one of ${options.join('|')}` }
}

const mismatchOf: MismatchOf = fault => {
  const { code, values } = issueOf(fault)
  if (code === 'invalid_type') return 'type'
  if (code !== 'invalid_value') return undefined
  // An enum in a field is no tag, but as a whole branch it tells that another branch was meant.
  return values?.length === 1 ? 'literal' : 'type'
}

function issueOf ({ reported }: Fault): Issue {
  return { code: reported.keyword, ...reported.params as object, ...reported }
}
