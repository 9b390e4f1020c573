import { chooseBranch } from './branches.js'
import type { MismatchOf } from './branches.js'
import { faultOf, IS_NOT_ALLOWED, onFields } from './fault.js'
import type { Fault, Reader, Reported } from './fault.js'

interface Issue {
  code: unknown
  keys?: unknown
  values?: unknown[]
  /** A list for each branch of a union. */
  errors?: Reported[][]
}

/** Zod's own issues, and fastify-type-provider-zod's copies of them in the shape of Ajv's. */
export const zod: Reader = {
  recognizes: first => Symbol.for('ZodFastifySchemaValidationError') in first ||
    (typeof first.code === 'string' && Array.isArray(first.path)),

  * read (faults) {
    for (const reported of faults) yield * expand(faultOf(reported))
  }
}

function * expand (fault: Fault): Generator<Fault> {
  const { code, keys, errors } = issueOf(fault)
  if (code === 'unrecognized_keys') return yield * onFields(fault, keys, IS_NOT_ALLOWED)
  if (code !== 'invalid_union' || !errors?.length) return yield fault

  const branches = errors.map(issues => issues.map(issue => faultOf(issue)))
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
