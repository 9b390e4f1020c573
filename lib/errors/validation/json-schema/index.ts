import { faultOf, IS_NOT_ALLOWED, IS_REQUIRED, onFields } from '../fault.js'
import type { Fault, Reader } from '../fault.js'
import { missingOf, surplusOf } from './keywords.js'
import type { AjvFault } from './keywords.js'
import { withoutOtherBranches } from './unions.js'

// TypeBox's compilers put these on the field itself, in words of their own.
const TYPEBOX_WORDING = new Map<unknown, string>([
  ['Expected required property', IS_REQUIRED],
  ['Unexpected property', IS_NOT_ALLOWED],
  ['schema is false', IS_NOT_ALLOWED]
])

/** Ajv, ajv-errors, and the compilers of both TypeBox lines. */
export const jsonSchema: Reader = {
  recognizes: first => 'instancePath' in first || 'keyword' in first,

  * read (faults, subject) {
    for (const reported of withoutOtherBranches(faults as AjvFault[], subject)) {
      if (!isAside(reported)) yield * place(reported)
    }
  }
}

/** Under `contains` and `propertyNames`, Ajv also lists faults that are not the value's own. */
function isAside ({ schemaPath = '', propertyName }: AjvFault): boolean {
  return propertyName !== undefined || /(?<!properties|definitions|\$defs)\/contains\//.test(schemaPath)
}

function place (reported: AjvFault): Fault[] {
  const fault = faultOf(reported)
  const { keyword, instancePath, params = {} } = reported
  if (keyword === 'errorMessage') {
    // ajv-errors has put the app's message in the place of these.
    const names = params.errors!.map(inner =>
      inner.instancePath === instancePath ? missingOf(inner) ?? surplusOf(inner) : undefined)
    return names.includes(undefined) ? [fault] : onFields(fault, names.flat(), fault.message)
  }

  const missing = missingOf(reported)
  if (missing !== undefined) return onFields(fault, missing, IS_REQUIRED)
  const surplus = surplusOf(reported)
  if (surplus !== undefined) return onFields(fault, surplus, IS_NOT_ALLOWED)
  return [{ ...fault, message: TYPEBOX_WORDING.get(fault.message) ?? fault.message }]
}
