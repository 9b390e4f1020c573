import type { Format } from '../../types/format.js'
import { reasonPhrase } from '../http/semantics.js'
import type { SchemaNode } from '../schema/node.js'
import {
  codedError, codedFail, codedFailSchema, FAILED_VALIDATION, withAnyCode, type Coded, type CodedSchema
} from './codes.js'

/** `{ result }`, or `{ error: { code, message, data? } }` with a string code. */
export const rpcFormat: Format = {
  success: data => ({ result: data }),

  fail: (data, context) => context.validation
    ? rpcError(FAILED_VALIDATION.message, { code: FAILED_VALIDATION.code, data })
    : rpcError(reasonPhrase(context.statusCode), codedFail(data, context)),

  error: ({ message, data }, { statusCode }) => rpcError(message, codedError(data, statusCode)),

  schemas: {
    success: data => ({ type: 'object', required: ['result'], properties: { result: data } }),
    fail: data => errorSchema(codedFailSchema(data as SchemaNode)),
    error: data => errorSchema(withAnyCode(data))
  }
}

function rpcError (message: string, { code, data }: Coded): object {
  return { error: { code, message: `[${code}] ${message}`, data } }
}

function errorSchema ({ code, data, hasData }: CodedSchema): object {
  const error = {
    type: 'object',
    required: hasData ? ['code', 'message', 'data'] : ['code', 'message'],
    properties: { code, message: { type: 'string' }, data }
  }
  return { type: 'object', required: ['error'], properties: { error } }
}
