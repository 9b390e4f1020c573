import { itemsOf, type SchemaNode } from '../../schema/node.js'
import { escapePointer, hasReferences } from '../../schema/references.js'
import { childrenOf, SchemaWalker } from '../../schema/walker.js'
import { isLarge, MAX_BRANCH_FAULTS, valueAt, type Subject } from '../fault.js'
import {
  hasRule, isFromAjv, isInBranch, isUnionFault, missingOf, surplusOf, type AjvFault
} from './errors.js'
import { ValueLocations, type ValueLocation } from './locations.js'

/**
 * A validator lists the faults of every branch of a union, and behind a `$ref` it does not say
 * which are whose. So the branch that the value was meant for is found in the schema, and a fault
 * is kept only if that branch, or a schema beside the union, has the rule that it names.
 */
export function * withoutOtherBranches (reported: AjvFault[], subject: Subject): Generator<AjvFault> {
  if (!reported.some(fault => isUnionFault(fault) || isInBranch(fault))) return yield * reported
  const faults = excerptOf(reported)
  const locations = new ValueLocations(faults, subject)
  const yielded = new Set<AjvFault>()

  for (const fault of faults) {
    const location = locations.at(fault.instancePath)
    if (location === undefined) continue
    for (const own of faultsFor(fault, location, locations, subject)) {
      // A union's verdict stands for many faults, and is told once.
      if (yielded.has(own)) continue
      yielded.add(own)
      for (let at: ValueLocation | undefined = location; at && !at.isReported; at = at.parent) {
        at.isReported = true
      }
      yield own
    }
  }
}

/** What the client is told in the place of one fault. */
function faultsFor (
  fault: AjvFault, location: ValueLocation, locations: ValueLocations, subject: Subject
): Iterable<AjvFault> {
  const { verdict, branch } = location
  if (isUnionFault(fault)) {
    if (verdict !== undefined) return [verdict]
    // TypeBox 0.34, which has no `keyword`, lists no branch's faults, whatever else it has listed.
    const isUnreported = !location.isReported || fault.keyword === undefined
    return branch !== undefined && isUnreported ? revalidate(location, fault, subject) : []
  }
  if (verdict !== undefined && isCoveredBy(verdict, fault)) return [verdict]
  if (!location.isInUnion || isTrue(fault, location, locations)) return [fault]
  return verdict === undefined ? [] : [verdict]
}

/** Whether a fault would take the verdict's key, or its `schemaPath` shows it to be a branch's. */
function isCoveredBy (verdict: AjvFault, fault: AjvFault): boolean {
  if (isFromAjv(verdict) && fault.schemaPath!.startsWith(`${verdict.schemaPath}/`)) return true
  return fault.instancePath === verdict.instancePath && !missingOf(fault) && !surplusOf(fault)
}

/** Whether a fault at or below a failed union holds for the value, whichever branch reported it. */
function isTrue (
  fault: AjvFault, location: ValueLocation | undefined, locations: ValueLocations
): boolean {
  if (location === undefined || location.isUnconverted) return false
  // Beside a union, TypeBox 0.34 reports real faults, and on it only that an intersection failed.
  if (fault.keyword === undefined) return !location.isUnion
  // ajv-errors keeps the faults that the app's message replaces in `params.errors`.
  return fault.params?.errors?.some(it => isTrue(it, locations.at(it.instancePath), locations)) ??
    location.schemas.some(({ schema }) => hasRule(schema, fault))
}

/** TypeBox 0.34 lists no branch's faults, and TypeBox 1 stops early, so this validates it alone. */
function * revalidate (location: ValueLocation, union: AjvFault, subject: Subject): Generator<AjvFault> {
  const { schema } = location.branch![0]!
  const { value, pointer } = location
  // Ajv lists the faults of every branch, so a second run would add nothing.
  const faults = isFromAjv(union) ? [] : faultsBy(schema, value, subject)
  if (faults.length === 0 && !location.parent?.isInUnion) yield union
  for (const fault of withoutOtherBranches(faults, { ...subject, schema, value })) {
    yield under(pointer, fault)
  }
}

// It is only given schemas without references, so it needs no shared ones.
const walker = new SchemaWalker(String)

/** What the route's own validator has against a value, under one branch of a union. */
function faultsBy (branch: SchemaNode, value: unknown, subject: Subject): AjvFault[] {
  try {
    // A reference may not resolve from here. And without any, the schema bounds the depth.
    if (hasReferences(branch)) return []
    // Ajv, which Fastify too knows by `schemaEnv`, has listed the faults of every branch already.
    if ('schemaEnv' in validatorOf(branch, subject)) return []
    // A compiler lists all faults at once, and a large value may have millions. So its parts go
    // first, one by one, and the whole is validated only if they have few.
    const found: AjvFault[] = []
    if (isLarge(value)) collectFromParts(branch, value as object, '', subject, found)
    return found.length >= MAX_BRANCH_FAULTS ? found : validate(branch, value, subject)
  } catch {
    // The app's compiler may refuse a part of a schema, and the union's own message then stands.
    return []
  }
}

function collectFromParts (
  schema: SchemaNode, value: object, pointer: string, subject: Subject, found: AjvFault[]
): void {
  for (const located of walker.flatten([{ schema }])) {
    const schemasOf = (key: string | number): SchemaNode[] =>
      childrenOf(located, value, String(key)).map(child => child.schema)
        // The walker's stand-in for `false` cannot be compiled.
        .filter(child => !('false schema' in child))
    const isList = Array.isArray(value)
    const ofEachItem = isList && !itemsOf(located.schema).tuple ? schemasOf(0) : undefined

    for (const key of isList ? value.keys() : Object.keys(value)) {
      const part = valueAt(value, [key])
      const pointerOfPart = `${pointer}/${typeof key === 'number' ? key : escapePointer(key)}`
      for (const child of ofEachItem ?? schemasOf(key)) {
        if (found.length >= MAX_BRANCH_FAULTS) return
        if (isLarge(part)) collectFromParts(child, part as object, pointerOfPart, subject, found)
        else found.push(...validate(child, part, subject).map(it => under(pointerOfPart, it)))
      }
    }
  }
}

function validatorOf (schema: SchemaNode, { request, part }: Subject): (value: unknown) => unknown {
  return request.compileValidationSchema(schema, part as 'body')
}

function validate (schema: SchemaNode, value: unknown, subject: Subject): AjvFault[] {
  const result = validatorOf(schema, subject)(value)
  return Array.from(valueAt(result, ['error']) as Iterable<AjvFault> | undefined ?? [])
}

/** A fault of a part, with the path that it has in the whole. */
function under (pointer: string, fault: AjvFault): AjvFault {
  return { ...fault, instancePath: pointer + fault.instancePath }
}

/** From each end of a list. Its end has the last branches, and the faults of the unions themselves. */
const MAX_FAULTS = 10_000

/** Each fault repeats its whole path, so a small request can make a great deal of text. */
const MAX_PATH_CHARACTERS = 32_000_000

/** As much of a list of faults as is read to find the branches of its unions. */
function excerptOf (reported: AjvFault[]): AjvFault[] {
  const isLong = reported.length > 2 * MAX_FAULTS
  let characters = 0
  const isWithinBudget = ({ instancePath = '' }: AjvFault): boolean =>
    (characters += instancePath.length) <= MAX_PATH_CHARACTERS
  const start = (isLong ? reported.slice(0, MAX_FAULTS) : reported).filter(isWithinBudget)
  const end = isLong ? reported.slice(-MAX_FAULTS).filter(isWithinBudget) : []

  // A union's own fault follows those of its branches, so a list that breaks off may lack it.
  // TypeBox 1 breaks its list off by itself. TypeBox 0.34, which has no `keyword`, lists no branch.
  const last = start.at(-1)!
  const mayBeOpen = isInBranch(last) || (start.length < reported.length && 'keyword' in last)
  if (!mayBeOpen) return start.concat(end)
  const closed = new Set(end.filter(isUnionFault).map(fault => fault.instancePath))
  const assumed = pointersAround(last.instancePath!).filter(pointer => !closed.has(pointer))
    .map(instancePath => ({ keyword: 'anyOf', instancePath, isAssumed: true }))
  return start.concat(end, assumed)
}

/** This JSON Pointer and each of its ancestors, the root last. */
function pointersAround (pointer: string): string[] {
  const ancestors = Array.from(pointer.matchAll(/\//g), slash => pointer.slice(0, slash.index))
  return [pointer, ...ancestors.reverse()]
}
