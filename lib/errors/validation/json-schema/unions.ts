import type { SchemaNode } from '../../../schema/node.js'
import { hasReferences } from '../../../schema/references.js'
import type { Subject } from '../fault.js'
import { hasRule } from './keywords.js'
import type { AjvFault } from './keywords.js'
import { isFromAjv, isUnionFault, Places } from './places.js'
import type { Place } from './places.js'

// Each fault repeats its whole path, so a small request can make a great deal of text.
const MOST_PATH_CHARACTERS = 32_000_000

/**
 * A validator lists the faults of every branch of a union, and behind a `$ref` it does not say
 * which are whose. So the branch that the value was meant for is found in the schema, and a fault
 * is kept only if that branch has the rule that it names.
 */
export function * withoutOtherBranches (reported: AjvFault[], subject: Subject): Generator<AjvFault> {
  if (!reported.some(fault => isUnionFault(fault) || isInBranch(fault))) return yield * reported
  const faults = withOpenUnionsClosed(withinBudget(reported))
  const places = new Places(faults, subject)
  const isMeant = (fault: AjvFault): boolean => fault.params?.errors?.some(isMeant) ??
    places.at(fault.instancePath).schemas.some(({ schema }) => hasRule(schema, fault))
  const isTrue = (place: Place, fault: AjvFault): boolean =>
    !place.isInUnion || (!place.isUnconverted && isMeant(fault))

  for (const fault of faults) {
    const place = places.at(fault.instancePath)
    let kept: Iterable<AjvFault> = []
    if (place.verdict !== undefined) kept = [place.verdict]
    else if (!isUnionFault(fault)) kept = isTrue(place, fault) ? [fault] : []
    else if (place.branch !== undefined && !place.isReported) kept = askAgain(place, fault, subject)

    for (const own of kept) {
      for (let link: Place | undefined = place; link && !link.isReported; link = link.parent) {
        link.isReported = true
      }
      yield own
    }
  }
}

/** TypeBox 0.34 lists no branch's faults, and TypeBox 1 stops early, so the branch is asked alone. */
function * askAgain (place: Place, union: AjvFault, subject: Subject): Generator<AjvFault> {
  const { schema } = place.branch![0]!
  const { value, pointer } = place
  // Ajv has said all that there is to say.
  const faults = isFromAjv(union) ? [] : faultsBy(schema, value, subject)
  if (faults.length === 0 && !place.parent?.isInUnion) yield union
  for (const fault of withoutOtherBranches(faults, { ...subject, schema, value })) {
    yield { ...fault, instancePath: pointer + fault.instancePath }
  }
}

function faultsBy (schema: SchemaNode, value: unknown, { request, part }: Subject): AjvFault[] {
  try {
    // A reference may not resolve from here. And without any, the schema bounds the depth.
    if (hasReferences(schema)) return []
    const { error = [] } = Object(request.compileValidationSchema(schema, part as 'body')(value))
    return [...error]
  } catch {
    return []
  }
}

function withinBudget (faults: AjvFault[]): AjvFault[] {
  let characters = 0
  return faults.filter(({ instancePath = '' }) =>
    (characters += instancePath.length) <= MOST_PATH_CHARACTERS)
}

/** A list that is cut short inside a branch lacks the faults of the unions around that branch. */
function withOpenUnionsClosed (faults: AjvFault[]): AjvFault[] {
  const last = faults.at(-1)!
  if (!isInBranch(last)) return faults
  const steps = last.instancePath!.split('/')
  const around = steps.map((_, index) => steps.slice(0, steps.length - index).join('/'))
  return faults.concat(around.map(instancePath => ({ keyword: 'anyOf', instancePath, isAssumed: true })))
}

function isInBranch ({ schemaPath = '' }: AjvFault): boolean {
  return /\/(?:any|one)Of\/\d/.test(schemaPath)
}
