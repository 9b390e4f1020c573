import { chooseBranch } from './branches.js'
import type { MismatchOf } from './branches.js'
import { faultOf, IS_NOT_LISTED } from './fault.js'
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

interface Context { value?: unknown, details?: Reported[], valids?: unknown[] }

export const joi: Reader = {
  recognizes: first => typeof first.type === 'string' && 'context' in first,
  read: (faults, { schema }) => expand(faults.map(reported => faultOf(reported)), 0, schema as Schema)
}

/** `root` is the schema of the value that the first `depth` steps of each path lead to. */
function * expand (faults: Fault[], depth: number, root: Schema | undefined): Generator<Fault> {
  for (const fault of faults) {
    const isUnion = fault.reported.type === 'alternatives.match'
    const schemas = isUnion ? branchesAt(root, fault.path.slice(depth)) : []
    // Joi lists the faults of all branches as one, so each branch is asked again.
    const { value } = contextOf(fault)
    const choice = chooseBranch(schemas.map(schema => faultsBy(schema, value)), mismatchOf)
    const meant = confirm(fault, choice.faults, schemas.length)
    if (meant.length === 0) yield fault
    else yield * expand(meant, fault.path.length, schemas[choice.index ?? 0])
  }
}

/** Asked again, a branch lacks the app's options. So only what Joi said the first time is passed on. */
function confirm (union: Fault, found: Fault[], branchCount: number): Fault[] {
  const depth = union.path.length
  const said = (contextOf(union).details ?? []).map(detail => faultOf(detail))
  const ofFittingBranches = said.filter(fault => fault.path.length > depth || !mismatchOf(fault))
  if (said.length - ofFittingBranches.length === branchCount - 1) return ofFittingBranches

  const byId = new Map(said.map(fault => [`${fault.reported.type} ${fault.path.slice(depth)}`, fault]))
  return found.flatMap(({ reported, path, message }) => {
    const fault = byId.get(`${reported.type} ${path}`)
    return fault === undefined ? [] : message === IS_NOT_LISTED ? { ...fault, message } : fault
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
  // A conditional has no `schema`, and is no branch.
  const schemas = terms?.matches?.map(({ schema }) => schema).filter(schema => schema !== undefined)
  return schemas?.flatMap(schema =>
    schema.$_terms!.matches ? alternativesIn(schema.$_terms) : schema) ?? []
}

function faultsBy (schema: Schema, value: unknown): Fault[] {
  try {
    const { error } = schema.validate(value, { abortEarly: false })
    return error?.details.map(detail => faultOf(detail)) ?? []
  } catch {
    // It refers to its parents, or is async.
    return []
  }
}

const mismatchOf: MismatchOf = fault => {
  const { type } = fault.reported
  if (type === 'any.only') return contextOf(fault).valids!.length === 1 ? 'literal' : 'type'
  return /^\w+\.base$/.test(String(type)) ? 'type' : undefined
}

function contextOf ({ reported }: Fault): Context {
  return Object(reported.context)
}
