// For the formats that give each refusal a string code, and keep that code apart from its data.
import type { FormatContext } from '../../types/format.js'
import { kDeclaredCode, kParsed } from '../core/symbols.js'
import { reasonPhrase } from '../http/semantics.js'
import { requiredOf, type SchemaNode } from '../schema/node.js'

export interface Coded {
  code: string
  data: unknown
}

export interface CodedSchema {
  code: object
  data: object
  /** Whether there always is data. */
  hasData: boolean
}

export const FAILED_VALIDATION = {
  code: 'RESOURCE_FAILED_VALIDATION', message: 'The request failed validation'
}

/** A `null` stands for no data, unless it was serialized. */
export function codedFail (data: unknown, context: FormatContext): Coded {
  if (kDeclaredCode in Object(data)) return takeCode(data as Coded)
  return { code: codeFor(context.statusCode), data: kParsed in context ? data : data ?? undefined }
}

/**
 * An error's own string code arrives in its data. Data that was serialized stays whole, since
 * OpenAPI shows its response schema as `data`, with any `code` in it.
 */
export function codedError (data: unknown, statusCode: number): Coded {
  return typeof Object(data).code === 'string' && !(kParsed in Object(data))
    ? takeCode(data as Coded)
    : { code: codeFor(statusCode), data }
}

/** What `codedFail` makes of data that has this schema. */
export function codedFailSchema (schema: SchemaNode): CodedSchema {
  if (!(kDeclaredCode in schema)) return withAnyCode(schema)
  const { code, ...properties } = schema.properties!
  const required = requiredOf(schema).filter(name => name !== 'code')
  const { required: _withCode, ...rest } = schema
  const hasData = required.length > 0
  return { code: code!, data: { ...rest, properties, ...hasData && { required } }, hasData }
}

export function withAnyCode (data: object): CodedSchema {
  return { code: { type: 'string' }, data, hasData: false }
}

export function codeFor (statusCode: number): string {
  return reasonPhrase(statusCode).toUpperCase().replaceAll("'", '').replace(/\W/g, '_')
}

function takeCode ({ code, ...rest }: { code: string }): Coded {
  return { code, data: Object.values(rest).some(value => value !== undefined) ? rest : undefined }
}
