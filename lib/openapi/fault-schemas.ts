// The data of a `fail` that has something to say of each field.
import { kDescribesFaults } from '../envelope/faults.js'
import type { Settings } from '../options/settings.js'

export const FIELD_MESSAGES = {
  type: 'object',
  description: 'A message for each invalid field.',
  additionalProperties: { type: 'string' }
}

const FIELD_DETAILS = {
  type: 'object',
  description: 'The faults of each invalid field.',
  additionalProperties: {
    type: 'array',
    items: {
      type: 'object',
      required: ['code', 'message', 'params'],
      properties: {
        code: { type: 'string' },
        message: { type: 'string' },
        params: { type: 'object', additionalProperties: true }
      }
    }
  }
}

/** Of a request that broke its schema, or whose body was refused. */
export function faultsSchema ({ sendsDetails }: Settings): object {
  return { ...sendsDetails ? FIELD_DETAILS : FIELD_MESSAGES, [kDescribesFaults]: true }
}
