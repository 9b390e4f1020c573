import { faultOf, IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED, onFields, valueAt } from '../fault.js'
import type { Fault, Reader, Reported } from '../fault.js'
import { missingOf, surplusOf } from './keywords.js'
import type { AjvFault } from './keywords.js'
import { withoutOtherBranches } from './unions.js'

// TypeBox's compilers put these faults on the field itself, in words of their own.
const TYPEBOX_WORDING = new Map<unknown, string>([
  ['Expected required property', IS_REQUIRED],
  ['Unexpected property', IS_NOT_ALLOWED],
  ['schema is false', IS_NOT_ALLOWED]
])

/** Ajv, ajv-errors, and the compilers of both TypeBox lines. */
export const jsonSchema: Reader = {
  recognizes: first => 'instancePath' in first || 'keyword' in first,

  * read (faults, subject) {
    let previous: AjvFault | undefined
    for (const reported of withoutOtherBranches(faults as AjvFault[], subject)) {
      if (isAside(reported)) continue
      if (!sumsUp(reported, previous)) yield * place(reported, previous, subject.value)
      previous = reported
    }
  }
}

/** Under `contains` and `propertyNames`, Ajv also lists faults that are not the value's own. */
function isAside ({ schemaPath = '', propertyName }: AjvFault): boolean {
  return propertyName !== undefined || /(?<!properties|definitions|\$defs)\/contains\//.test(schemaPath)
}

/** Whether a fault says only that a `then` or an `else` failed, just after the fault that says why. */
function sumsUp ({ keyword, schemaPath = '', params }: AjvFault, previous?: AjvFault): boolean {
  if (keyword !== 'if' || previous === undefined) return false
  // Ajv, whose path ends in the keyword, always says why. TypeBox 1 does so only for `else`.
  return schemaPath.endsWith('/if') ||
    String(previous.schemaPath).startsWith(`${schemaPath}/${params!.failingKeyword}`)
}

/** Moves a fault to the fields that it is about. `root` is the value that was validated. */
function place (reported: AjvFault, previous: AjvFault | undefined, root: unknown): Iterable<Fault> {
  const fault = faultOf(reported)
  const { keyword, instancePath, params = {} } = reported
  if (keyword === 'errorMessage') {
    // ajv-errors has put the app's message in the place of the faults in `params.errors`.
    const names = params.errors!.map(inner =>
      inner.instancePath === instancePath ? missingOf(inner) ?? surplusOf(inner) : undefined)
    return names.includes(undefined) ? [fault] : onFields(fault, names.flat(), fault.message)
  }

  if (keyword === 'discriminator') return onFields(fault, params.tag, tagMessageOf(params))
  if (Array.isArray(params.dependencies)) {
    // TypeBox 1 lists all that a property depends on, also what is there.
    const parent = valueAt(root, fault.path)
    const absent = params.dependencies.filter(name => valueAt(parent, [name]) === undefined)
    if (absent.length > 0) return onFields(fault, absent, IS_REQUIRED)
  }
  // TypeBox 1 counts the valid properties of a schema that failed as unevaluated too.
  if (params.unevaluatedProperties && !previous?.instancePath?.startsWith(instancePath!)) {
    return onFields(fault, params.unevaluatedProperties, IS_NOT_ALLOWED)
  }

  const missing = missingOf(reported)
  if (missing !== undefined) return onFields(fault, missing, IS_REQUIRED)
  const surplus = surplusOf(reported)
  if (surplus !== undefined) return onFields(fault, surplus, IS_NOT_ALLOWED)
  return [{ ...fault, message: TYPEBOX_WORDING.get(fault.message) ?? fault.message }]
}

/** Ajv's `discriminator` has two faults: `mapping` for an unknown tag, and `tag` for no string. */
function tagMessageOf ({ error, tagValue }: Reported): string {
  return error === 'tag' && tagValue === undefined ? IS_REQUIRED : IS_NOT_LISTED
}
