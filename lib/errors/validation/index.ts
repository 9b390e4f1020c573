import type { FastifyRequest } from 'fastify'
import type { JSendOptions } from '../../../types/options.js'
import { mediaTypeOf } from '../../http/semantics.js'
import type { Thrown } from '../thrown.js'
import { faultOf } from './fault.js'
import type { Reader, Reported, Subject } from './fault.js'
import { joi } from './joi.js'
import { jsonSchema } from './json-schema/index.js'
import { valibot } from './valibot.js'
import { yup } from './yup.js'
import { zod } from './zod.js'

const MAX_FIELDS = 100

// Any other list, such as ArkType's, is read as the issues of a Standard Schema.
const READERS: Reader[] = [zod, valibot, joi, yup, jsonSchema]

/** The first message of each field that failed validation. */
export function messagesByField (
  error: Thrown, request: FastifyRequest, reword: JSendOptions['validationMessage']
): Record<string, string> {
  const subject = subjectOf(request, String(error.validationContext ?? 'body'))
  const list = listOf(error)
  const reader = READERS.find(reader => reader.recognizes(list[0]!))

  // A Map, so that a field named `__proto__` is a key like any other.
  const messages = new Map<string, string>()
  for (const { path, message, reported } of reader?.read(list, subject) ?? readPlainly(list)) {
    const field = path.map(String).join('.') || subject.part
    if (messages.has(field)) continue
    const issue = {
      keyword: '', instancePath: '', schemaPath: '', params: {}, ...reported, field, message
    }
    messages.set(field, reword?.(issue, request) ?? message)
    if (messages.size === MAX_FIELDS) break
  }
  return Object.fromEntries(messages)
}

function * readPlainly (list: Reported[]): ReturnType<Reader['read']> {
  for (const reported of list) yield faultOf(reported)
}

function listOf (error: Thrown): Reported[] {
  // Where Fastify, Zod and Valibot, Joi, Yup, ArkType and an `$async` Ajv schema keep their lists.
  const { validation, issues, details, inner, arkErrors, errors } = Object(error)
  const list = [validation, issues, details, inner, (arkErrors ?? validation)?.issues, errors]
    .find(list => Array.isArray(list) && list[0] instanceof Object)
  const { name, message, path, type, params = {} } = Object(error)
  return list ?? [{ name, message, path, type, params }]
}

function subjectOf (request: FastifyRequest, part: string): Subject {
  const declared = Object(request.routeOptions.schema)[part]
  const byType = part === 'body' && declared?.content?.[mediaTypeOf(request.headers['content-type'])]
  const value = Object(request)[part === 'querystring' ? 'query' : part]
  return { request, part, schema: byType ? byType.schema : declared, value }
}
