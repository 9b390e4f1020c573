import type { FastifyRequest } from 'fastify'
import type { SentFault } from '../../envelope/faults.js'
import { mediaTypeOf } from '../../http/semantics.js'
import type { Settings } from '../../options/settings.js'
import type { Thrown } from '../thrown.js'
import { MAX_BYTES, MAX_FIELD_FAULTS, shorten, shortenPath } from './bounds.js'
import { dataOf, needsList } from './details.js'
import { valueAt, kValidatedBy } from './fault.js'
import type { Subject } from './fault.js'
import { faultsByField } from './fields.js'
import { issueOf } from './issue.js'
import { dottedKey } from './keys.js'
import { explain } from './rules/index.js'
import { isZodBound } from './rules/zod.js'

/** The data of the `fail` for a request that failed validation. */
export function validationData (error: Thrown, request: FastifyRequest, settings: Settings): object {
  const subject = subjectOf(request, error)
  return needsList(settings)
    ? dataOf(everyFault(error, { ...subject, isListed: true }, settings), settings)
    : messagesByField(error, subject, settings)
}

/** The first message of each field. */
function messagesByField (
  error: Thrown, subject: Subject, { validationMessage }: Settings
): Record<string, string> {
  const entries: Array<[field: string, message: string]> = []
  let bytes = 0
  for (const [field, faults] of faultsByField(error, subject, 1)) {
    const fault = faults[0]!
    const own = shorten(fault.message)
    const message = validationMessage?.(
      issueOf(fault, field, own, () => explain(fault, subject)[0]!), subject.request
    ) ?? own
    // In plain JavaScript, `validationMessage` may return an object, which is sent as it is.
    const sent = typeof message === 'string' ? shorten(message) : message
    bytes += Buffer.byteLength(JSON.stringify([field, sent]))
    if (bytes > MAX_BYTES) break
    entries.push([field, sent])
  }
  // Unlike an assignment, this makes a field named `__proto__` a key like any other.
  return Object.fromEntries(entries)
}

/** One at a time, since the answer may be full before the last. */
function * everyFault (
  error: Thrown, subject: Subject, { validationMessage }: Settings
): Generator<SentFault> {
  const { part, request } = subject
  for (const [field, faults] of faultsByField(error, subject, MAX_FIELD_FAULTS)) {
    let isMissing = false
    let isMistyped = false
    for (const fault of faults) {
      // TypeBox 0.34 goes on to hold a missing field to its schema.
      if (isMissing) break
      if (isMistyped && isZodBound(fault)) continue
      const path = shortenPath(fault.path.map(String))
      const place = { part, path, ...field !== dottedKey(path, part) && { key: field } }
      for (const explained of explain(fault, subject)) {
        isMissing ||= explained.code === 'required'
        isMistyped ||= explained.code === 'type'
        const own = shorten(explained.message)
        const reworded = validationMessage?.(issueOf(fault, field, own, () => explained), request)
        const message = typeof reworded === 'string' ? shorten(reworded) : own
        yield { ...place, code: explained.code, message, params: explained.params ?? {} }
      }
    }
  }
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
