import type { Format } from '../../types/format.js'
import { reasonPhrase } from '../http/semantics.js'
import type { SchemaNode } from '../schema/node.js'
import { kDeclaredCode } from './values.js'

/** `{ result }`, or `{ error: { code, message, data? } }` with a string code. */
export const rpcFormat: Format = {
  success: data => ({ result: data }),

  fail (data, { statusCode, validation }) {
    if (validation) return rpcError('RESOURCE_FAILED_VALIDATION', 'The request failed validation', data)
    const message = reasonPhrase(statusCode)
    if (!(kDeclaredCode in Object(data))) {
      return rpcError(codeFor(statusCode), message, data ?? undefined)
    }
    return rpcError(Object(data).code, message, withoutCode(data))
  },

  error ({ message, data }, { statusCode }) {
    // An error's own string code arrives in its data.
    const { code } = Object(data)
    if (typeof code !== 'string') return rpcError(codeFor(statusCode), message, data)
    return rpcError(code, message, withoutCode(data))
  },

  schemas: {
    success: data => ({ type: 'object', required: ['result'], properties: { result: data } }),
    fail: data => failSchema(data as SchemaNode),
    error: data => errorSchema(data)
  }
}

function rpcError (code: string, message: string, data: unknown): object {
  return { error: { code, message: `[${code}] ${message}`, data } }
}

function codeFor (statusCode: number): string {
  return reasonPhrase(statusCode).toUpperCase().replaceAll("'", '').replace(/\W/g, '_')
}

function withoutCode (data: unknown): object | undefined {
  const { code, ...rest } = Object(data)
  return Object.values(rest).some(value => value !== undefined) ? rest : undefined
}

function failSchema (schema: SchemaNode): object {
  if (!(kDeclaredCode in schema)) return errorSchema(schema)
  const { code, ...properties } = schema.properties!
  const required = (schema.required as string[]).filter(name => name !== 'code')
  const { required: _withCode, ...data } = schema
  const hasData = required.length > 0
  return errorSchema({ ...data, properties, ...hasData && { required } }, code, hasData)
}

function errorSchema (data: object, code: object = { type: 'string' }, hasData = false): object {
  const error = {
    type: 'object',
    required: hasData ? ['code', 'message', 'data'] : ['code', 'message'],
    properties: { code, message: { type: 'string' }, data }
  }
  return { type: 'object', required: ['error'], properties: { error } }
}
