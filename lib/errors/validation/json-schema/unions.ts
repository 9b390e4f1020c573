import type { Subject } from '../fault.js'
import { faultsBy, under } from './ask.js'
import { excerptOf } from './excerpt.js'
import { hasRule, isFromAjv, isInBranch, isUnionFault, missingOf, surplusOf } from './keywords.js'
import type { AjvFault } from './keywords.js'
import { Places } from './places.js'
import type { Place } from './places.js'

/**
 * A validator lists the faults of every branch of a union, and behind a `$ref` it does not say
 * which are whose. So the branch that the value was meant for is found in the schema, and a fault
 * is kept only if that branch, or a schema beside the union, has the rule that it names.
 */
export function * withoutOtherBranches (reported: AjvFault[], subject: Subject): Generator<AjvFault> {
  if (!reported.some(fault => isUnionFault(fault) || isInBranch(fault))) return yield * reported
  const faults = excerptOf(reported)
  const places = new Places(faults, subject)
  const told = new Set<AjvFault>()

  for (const fault of faults) {
    const place = places.at(fault.instancePath)
    if (place === undefined) continue
    for (const own of faultsFor(fault, place, places, subject)) {
      // A union's verdict stands for many faults, and is told once.
      if (told.has(own)) continue
      told.add(own)
      for (let link: Place | undefined = place; link && !link.isReported; link = link.parent) {
        link.isReported = true
      }
      yield own
    }
  }
}

/** What the client is told in the place of one fault. */
function faultsFor (
  fault: AjvFault, place: Place, places: Places, subject: Subject
): Iterable<AjvFault> {
  const { verdict, branch } = place
  if (isUnionFault(fault)) {
    if (verdict !== undefined) return [verdict]
    // TypeBox 0.34, which has no `keyword`, lists no branch's faults, whatever else it has listed.
    const isUntold = !place.isReported || fault.keyword === undefined
    return branch !== undefined && isUntold ? askAgain(place, fault, subject) : []
  }
  if (verdict !== undefined && isCoveredBy(verdict, fault)) return [verdict]
  if (!place.isInUnion || isTrue(fault, place, places)) return [fault]
  return verdict === undefined ? [] : [verdict]
}

/** Whether a fault would take the verdict's key, or its `schemaPath` shows it to be a branch's. */
function isCoveredBy (verdict: AjvFault, fault: AjvFault): boolean {
  if (isFromAjv(verdict) && fault.schemaPath!.startsWith(`${verdict.schemaPath}/`)) return true
  return fault.instancePath === verdict.instancePath && !missingOf(fault) && !surplusOf(fault)
}

/** Whether a fault at or below a failed union holds for the value, whichever branch reported it. */
function isTrue (fault: AjvFault, place: Place | undefined, places: Places): boolean {
  if (place === undefined || place.isUnconverted) return false
  // Beside a union, TypeBox 0.34 reports real faults, and on it only that an intersection failed.
  if (fault.keyword === undefined) return !place.isUnion
  // ajv-errors keeps the faults that the app's message replaces in `params.errors`.
  return fault.params?.errors?.some(inner => isTrue(inner, places.at(inner.instancePath), places)) ??
    place.schemas.some(({ schema }) => hasRule(schema, fault))
}

/** TypeBox 0.34 lists no branch's faults, and TypeBox 1 stops early, so the branch is asked alone. */
function * askAgain (place: Place, union: AjvFault, subject: Subject): Generator<AjvFault> {
  const { schema } = place.branch![0]!
  const { value, pointer } = place
  // Ajv lists the faults of every branch, so a second run would add nothing.
  const faults = isFromAjv(union) ? [] : faultsBy(schema, value, subject)
  if (faults.length === 0 && !place.parent?.isInUnion) yield union
  for (const fault of withoutOtherBranches(faults, { ...subject, schema, value })) {
    yield under(pointer, fault)
  }
}
