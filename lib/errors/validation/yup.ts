import { faultOf, IS_NOT_ALLOWED, onFields, valueAt } from './fault.js'
import type { Reader } from './fault.js'

/** Yup's tests for surplus keys, and the parameter in which each joins their names with commas. */
const SURPLUS_PARAMS = new Map<unknown, string>([['noUnknown', 'unknown'], ['exact', 'properties']])

export const yup: Reader = {
  recognizes: first => first.name === 'ValidationError' && typeof first.type === 'string',

  * read (faults) {
    for (const reported of faults) {
      const param = SURPLUS_PARAMS.get(reported.type)
      const surplus = param && valueAt(reported.params, [param])
      if (typeof surplus !== 'string') yield faultOf(reported)
      else yield * onFields(faultOf(reported), surplus.split(', '), IS_NOT_ALLOWED)
    }
  }
}
