import type { FastifyRequest } from 'fastify'
import type { JSendOptions, ValidationIssue } from '../../types/options.js'
import type { Thrown } from './thrown.js'

const MAX_FIELDS = 100

// TypeBox's compilers put these on the field itself, in words of their own.
const TYPEBOX_WORDING = new Map<unknown, string>([
  ['Expected required property', 'is required'],
  ['Unexpected property', 'is not allowed'],
  ['schema is false', 'is not allowed']
])

/** A fault as a validator reports it: Ajv's shape, or with a `path` as Zod, Joi and Yup have. */
interface Fault extends Partial<ValidationIssue> {
  path?: unknown
}

/** The first message of each field that failed validation. */
export function messagesByField (
  error: Thrown, request: FastifyRequest, reword: JSendOptions['validationMessage']
): Record<string, string> {
  // A Map, so that a field named `__proto__` is a key like any other.
  const messages = new Map<string, string>()
  for (const issue of issuesOf(error)) {
    if (messages.has(issue.field)) continue
    const { field, message } = issue
    messages.set(field, reword?.(issue, request) ?? message)
    if (messages.size === MAX_FIELDS) break
  }
  return Object.fromEntries(messages)
}

function * issuesOf (error: Thrown): Generator<ValidationIssue> {
  const part = String(error.validationContext ?? 'body')
  for (const fault of faultsOf(error)) {
    const path = pathOf(fault)
    const { names, message = fault.message || 'is invalid' } = namedProperties(fault)
    for (const segments of names?.map(name => [...path, name]) ?? [path]) {
      const field = segments.join('.') || part
      yield { keyword: '', instancePath: '', schemaPath: '', params: {}, ...fault, field, message }
    }
  }
}

function faultsOf (error: Thrown): Fault[] {
  // Where Fastify, Zod, Joi, Yup and an `$async` Ajv schema keep their lists.
  const { validation, issues, details, inner, errors, message, path } = Object(error)
  const list = [validation, issues, details, inner, errors]
    .find(list => Array.isArray(list) && list[0] instanceof Object)
  return list ?? [{ message, path }]
}

function pathOf ({ instancePath, path }: Fault): unknown[] {
  if (Array.isArray(path)) return path
  const pointer = instancePath ?? path
  if (typeof pointer !== 'string' || pointer === '' || pointer === '/') return []
  if (!pointer.startsWith('/')) return [pointer]
  // A JSON Pointer (RFC 6901).
  return pointer.slice(1).split('/').map(name => name.replaceAll('~1', '/').replaceAll('~0', '~'))
}

/** Validators report a missing or surplus property on its parent; a form needs it on the field. */
function namedProperties (fault: Fault): { names?: unknown[], message?: string } {
  const { keyword, params = {}, message } = fault
  const missing = params.missingProperty ?? params.requiredProperties
  if (missing !== undefined) return { names: [missing].flat(), message: 'is required' }

  const surplus = params.additionalProperty ?? params.additionalProperties ??
    params.unevaluatedProperty ?? (keyword === 'unrecognized_keys' ? params.keys : undefined)
  if (surplus !== undefined) return { names: [surplus].flat(), message: 'is not allowed' }

  return { message: TYPEBOX_WORDING.get(message) }
}
