import type { FastifyRequest } from 'fastify'
import type { JSendOptions } from '../../../types/options.js'
import { mediaTypeOf } from '../../http/semantics.js'
import type { Thrown } from '../thrown.js'
import { shorten } from './bounds.js'
import { readFaults } from './read.js'
import { faultOf, valueAt, kValidatedBy } from './fault.js'
import type { Fault, Subject } from './fault.js'

const MAX_FIELDS = 100

/** Of the `fail`'s data as JSON. One field always fits, even if each character is escaped. */
const MAX_BYTES = 100_000

/** Faults under one very long key all get the same shortened key, so they never fill the answer. */
const MAX_PATH_CHARACTERS = 4_000_000

/** The first message of each field that failed validation. */
export function messagesByField (
  error: Thrown, request: FastifyRequest, reword: JSendOptions['validationMessage']
): Record<string, string> {
  const subject = subjectOf(request, error)
  const entries: Array<[field: string, message: string]> = []
  let bytes = 0
  for (const [field, fault] of faultsByField(error, subject)) {
    const own = shorten(fault.message)
    const message = reword?.({
      keyword: '', instancePath: '', schemaPath: '', params: {}, ...fault.reported, field, message: own
    }, request) ?? own
    // In plain JavaScript, `validationMessage` may return an object, which is sent as it is.
    const sent = typeof message === 'string' ? shorten(message) : message
    bytes += Buffer.byteLength(JSON.stringify([field, sent]))
    if (bytes > MAX_BYTES) break
    entries.push([field, sent])
  }
  // Unlike an assignment, this makes a field named `__proto__` a key like any other.
  return Object.fromEntries(entries)
}

function faultsByField (error: Thrown, subject: Subject): Map<string, Fault> {
  try {
    const faults = firstOfEachField(readFaults(error, subject), subject.part)
    if (faults.size > 0) return faults
  } catch {
    // The validator has refused the request, so it is at fault even if the reasons cannot be read.
  }
  return new Map([[subject.part, faultOf({})]])
}

function firstOfEachField (faults: Iterable<Fault>, part: string): Map<string, Fault> {
  const byField = new Map<string, Fault>()
  let characters = 0
  for (const fault of faults) {
    const steps = fault.path.map(String)
    const field = shorten(steps.join('.')) || part
    if (!byField.has(field)) byField.set(field, fault)
    characters += steps.reduce((sum, step) => sum + step.length + 1, 0)
    if (byField.size === MAX_FIELDS || characters > MAX_PATH_CHARACTERS) break
  }
  return byField
}

function subjectOf (request: FastifyRequest, error: Thrown): Subject {
  const part = String(error.validationContext ?? 'body')
  const declared = valueAt(error, [kValidatedBy]) ?? valueAt(request.routeOptions.schema, [part])
  const mediaType = mediaTypeOf(request.headers['content-type'])
  // Fastify lets a body have a schema for each media type, under `content`.
  const byType = part === 'body' ? valueAt(declared, ['content', mediaType, 'schema']) : undefined
  const value = valueAt(request, [part === 'querystring' ? 'query' : part])
  return { request, part, schema: byType ?? declared, value }
}
