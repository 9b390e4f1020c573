import type { Format } from '../../types/format.js'
import { reasonPhrase } from '../http/semantics.js'

/** `{ result }`, or `{ error: { code, message, data? } }` with a string code. */
export const rpcFormat: Format = {
  success: data => ({ result: data }),

  fail: (data, { statusCode, validation }) => validation
    ? rpcError('RESOURCE_FAILED_VALIDATION', 'The request failed validation', data)
    : rpcError(codeFor(statusCode), reasonPhrase(statusCode), data ?? undefined),

  error ({ message, data }, { statusCode }) {
    // An error's own string code arrives in its data.
    const { code, ...rest } = Object(data)
    if (typeof code !== 'string') return rpcError(codeFor(statusCode), message, data)
    return rpcError(code, message, Object.values(rest).some(isDefined) ? rest : undefined)
  },

  schemas: {
    success: data => ({ type: 'object', required: ['result'], properties: { result: data } }),
    fail: errorSchema,
    error: errorSchema
  }
}

function rpcError (code: string, message: string, data: unknown): object {
  return { error: { code, message: `[${code}] ${message}`, data } }
}

function codeFor (statusCode: number): string {
  return reasonPhrase(statusCode).toUpperCase().replaceAll("'", '').replace(/\W/g, '_')
}

function isDefined (value: unknown): boolean {
  return value !== undefined
}

function errorSchema (data: object): object {
  const error = {
    type: 'object',
    required: ['code', 'message'],
    properties: { code: { type: 'string' }, message: { type: 'string' }, data }
  }
  return { type: 'object', required: ['error'], properties: { error } }
}
