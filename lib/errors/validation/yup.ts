import { MAX_TEXT_LENGTH } from './bounds.js'
import { faultOf, IS_NOT_ALLOWED, onFields, valueAt } from './fault.js'
import type { Fault, Reader, Reported } from './fault.js'

/** Yup's tests for surplus keys, and the parameter in which each joins their names with commas. */
const SURPLUS_PARAMS = new Map<unknown, string>([['noUnknown', 'unknown'], ['exact', 'properties']])

export const yup: Reader = {
  recognizes: first => first.name === 'ValidationError' && typeof first.type === 'string',

  * read (faults) {
    for (const reported of faults) {
      const param = SURPLUS_PARAMS.get(reported.type)
      const surplus = param && valueAt(reported.params, [param])
      if (typeof surplus !== 'string') yield inSteps(reported)
      else yield * onFields(inSteps(reported), surplus.split(', '), IS_NOT_ALLOWED)
    }
  }
}

/** Yup's path is one text, such as `lines[1]["a.b"]`. It stays so if its keys cannot be told apart. */
function inSteps (reported: Reported): Fault {
  const fault = faultOf(reported)
  const text = String(reported.path)
  if (text.length > MAX_TEXT_LENGTH) return fault
  const path = Array.from(text.matchAll(/\["([^"[]*)"\]|[^.[\]]+/g), ([step, quoted]) => quoted ?? step)
  return path.join('.') === fault.path[0] ? { ...fault, path } : fault
}
