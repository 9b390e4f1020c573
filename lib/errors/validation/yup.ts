import { faultOf, IS_NOT_ALLOWED, onFields } from './fault.js'
import type { Reader } from './fault.js'

export const yup: Reader = {
  recognizes: first => first.name === 'ValidationError' && typeof first.type === 'string',

  * read (faults) {
    for (const reported of faults) {
      const { unknown, properties } = Object(reported.params)
      const surplus = { noUnknown: unknown, exact: properties }[reported.type as string]
      if (typeof surplus !== 'string') yield faultOf(reported)
      else yield * onFields(faultOf(reported), surplus.split(', '), IS_NOT_ALLOWED)
    }
  }
}
