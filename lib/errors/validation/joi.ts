import { isObject } from '../../options/check.js'
import { isLarge } from './bounds.js'
import { chooseBranch, faultsOfBranch, newIdentifier, splitByBranch } from './branches.js'
import type { MismatchOf } from './branches.js'
import { faultOf, faultsOf, IS_NOT_LISTED, isSamePath, onFields } from './fault.js'
import type { Fault, Reader, Reported } from './fault.js'

interface Schema {
  /** Joi's documented way into a schema, for extensions. */
  $_terms?: {
    keys?: Array<{ key: string, schema: Schema }> | null
    items?: Schema[]
    matches?: Array<{ schema?: Schema }>
  }
  validate (value: unknown, options: object): { error?: { details: Reported[] } }
}

interface Context extends Reported { details?: Reported[], valids?: unknown[] }

/** Joi reports these rules on the object, and names the fields at fault under this key of `context`. */
const PEER_KEYS = new Map<unknown, string>([
  ['object.with', 'peer'], ['object.without', 'peer'], ['object.and', 'missing']
])

export const joi: Reader = {
  recognizes: first => typeof first.type === 'string' && 'context' in first,

  * read (details, { schema }) {
    for (const fault of expand(faultsOf(details), 0, schema as Schema | undefined)) {
      const key = PEER_KEYS.get(fault.reported.type)
      yield * key === undefined ? [fault] : onFields(fault, contextOf(fault)[key], fault.message)
    }
  }
}

/** `root` is the schema of the value that the first `depth` steps of each path lead to. */
function * expand (
  faults: Iterable<Fault>, depth: number, root: Schema | undefined
): Generator<Fault> {
  for (const fault of faults) {
    const isUnion = fault.reported.type === 'alternatives.match'
    const schemas = isUnion ? branchesAt(root, fault.path.slice(depth)) : []
    if (schemas.length === 0) {
      yield fault
      continue
    }
    const { said, branches } = askAgain(fault, schemas)
    const choice = chooseBranch(branches, mismatchOf)
    const meant = confirm(said, choice.faults, fault.path.length, schemas.length)
    if (meant.length === 0) yield fault
    else yield * expand(meant, fault.path.length, schemas[choice.index ?? 0])
  }
}

/**
 * Joi does not say which of a union's faults are whose, so each branch validates the value again.
 * A large value is validated only up to its first fault, which shows where the branch's share of
 * the list starts. Paths in `said` start at the root, and those in `branches` at the union.
 */
function askAgain (union: Fault, schemas: Schema[]): { said: Fault[], branches: Fault[][] } {
  const { value, details = [] } = contextOf(union)
  const abortEarly = isLarge(value)
  const asked = schemas.map(schema => detailsBy(schema, value, abortEarly))
  const branches = asked.map(list => faultsOfBranch(list))
  if (!abortEarly) return { said: details.map(faultOf), branches }

  const depth = union.path.length
  const fromUnion = (fault: Fault): Fault => ({ ...fault, path: fault.path.slice(depth) })
  const isSame = (listed: Reported, first: Reported): boolean =>
    listed.type === first.type && isSamePath(fromUnion(faultOf(listed)).path, faultOf(first).path)
  const shares = splitByBranch(details, asked.map(([first]) => first), isSame)
    ?.map(share => faultsOfBranch(share, depth))
  return shares === undefined
    ? { said: faultsOfBranch(details, depth), branches }
    : { said: shares.flat(), branches: shares.map(share => share.map(fromUnion)) }
}

/** A branch that is asked again lacks the app's options, so only what Joi `said` at first is kept. */
function confirm (said: Fault[], found: Fault[], depth: number, branchCount: number): Fault[] {
  const ofFittingBranches = said.filter(fault => fault.path.length > depth || !mismatchOf(fault))
  if (said.length - ofFittingBranches.length === branchCount - 1) return ofFittingBranches

  const idOf = newIdentifier()
  const byId = new Map(said.map(fault => [idOf(fault.path.slice(depth), fault.reported.type), fault]))
  return found.flatMap(({ reported, path, message, alternatives }) => {
    const fault = byId.get(idOf(path, reported.type))
    if (fault === undefined) return []
    return message === IS_NOT_LISTED ? { ...fault, message, alternatives } : fault
  })
}

function branchesAt (root: Schema | undefined, path: unknown[]): Schema[] {
  let terms = root?.$_terms
  for (const step of path) {
    const onlyItem = terms?.items?.length === 1 ? terms.items[0] : undefined
    terms = (terms?.keys?.find(({ key }) => key === step)?.schema ?? onlyItem)?.$_terms
  }
  return alternativesIn(terms)
}

function alternativesIn (terms: Schema['$_terms']): Schema[] {
  // A match made by `alternatives().conditional()` has no `schema`, and is no branch.
  const schemas = terms?.matches?.map(({ schema }) => schema).filter(schema => schema !== undefined)
  return schemas?.flatMap(schema =>
    schema.$_terms!.matches ? alternativesIn(schema.$_terms) : schema) ?? []
}

function detailsBy (schema: Schema, value: unknown, abortEarly: boolean): Reported[] {
  try {
    return schema.validate(value, { abortEarly }).error?.details ?? []
  } catch {
    // Joi throws if a schema that is validated alone refers to its parents, or has an async rule.
    return []
  }
}

const mismatchOf: MismatchOf = fault => {
  const { type } = fault.reported
  if (type === 'any.only') return contextOf(fault).valids!.length === 1 ? 'literal' : 'type'
  return /^\w+\.base$/.test(String(type)) ? 'type' : undefined
}

function contextOf ({ reported }: Fault): Context {
  return isObject(reported.context) ? reported.context : {}
}
