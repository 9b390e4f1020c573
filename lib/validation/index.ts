// From a validation error to the data of its `fail`: a message for each field, or all the details.
// A fault is one error: `Reported` as it came, `Explained` in Ajv's terms, `SentFault` as sent.
import type { FastifyRequest } from 'fastify'
import type { ValidationDetail } from '../../types/envelope.js'
import type { ValidationIssue } from '../../types/options.js'
import { routeOf } from '../context/route.js'
import type { Settings } from '../context/settings.js'
import { kFaults, kFaultsIn, kValidatedBy, kValidatedValue } from '../core/symbols.js'
import { hasKey, type Thrown } from '../core/values.js'
import type { SentFault } from '../envelope/format.js'
import { mediaTypeOf } from '../http/semantics.js'
import { versionOf, type ApiVersion } from '../present/api-version.js'
import { pointerFragment } from '../schema/references.js'
import {
  MAX_BYTES, MAX_FIELD_FAULTS, MAX_PARAMS_BYTES, MAX_TEXT_LENGTH, shorten, shortenPath, valueAt,
  type Fault, type Reported, type Subject
} from './fault.js'
import { dottedKey, faultsByField } from './fields.js'
import { explainFault } from './registry.js'
import type { Explained } from './rule.js'
import { isZodSizeError } from './zod.js'

/** The data of the `fail` for a request that failed validation. */
export function validationData (thrown: Thrown, request: FastifyRequest, settings: Settings): object {
  const subject = subjectOf(request, thrown)
  const error = withClientsNames(thrown, request)
  return needsList(settings)
    ? failDataOf(everyFault(error, { ...subject, isListed: true }, settings), settings)
    : messagesByField(error, subject, settings)
}

/** An input's `invalid` has the model's keys, and does not know the request. */
function withClientsNames (error: Thrown, request: FastifyRequest): Thrown {
  const faultsIn = (error as { [kFaultsIn]?: (version?: ApiVersion) => unknown })[kFaultsIn]
  return faultsIn === undefined ? error : { validation: faultsIn(versionOf(request)) }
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
      issueOf(fault, field, own, () => explainFault(fault, subject)[0]!), subject.request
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
      // TypeBox 0.34 also validates a missing field against its schema. Skip those errors.
      if (isMissing) break
      if (isMistyped && isZodSizeError(fault)) continue
      const path = shortenPath(fault.path.map(String))
      const location = { part, path, ...field !== dottedKey(path, part) && { key: field } }
      for (const explained of explainFault(fault, subject)) {
        isMissing ||= explained.code === 'required'
        isMistyped ||= explained.code === 'type'
        const own = shorten(explained.message)
        const reworded = validationMessage?.(issueOf(fault, field, own, () => explained), request)
        const message = typeof reworded === 'string' ? shorten(reworded) : own
        yield { ...location, code: explained.code, message, params: explained.params ?? {} }
      }
    }
  }
}

function subjectOf (request: FastifyRequest, error: Thrown): Subject {
  const part = String(error.validationContext ?? 'body')
  const declared = valueAt(error, [kValidatedBy]) ?? valueAt(routeOf(request).schema, [part])
  const mediaType = mediaTypeOf(request.headers['content-type'])
  // Fastify lets a body have a schema for each media type, under `content`.
  const byType = part === 'body' ? valueAt(declared, ['content', mediaType, 'schema']) : undefined
  const value = hasKey(error, kValidatedValue)
    ? (error[kValidatedValue] as () => unknown)()
    : valueAt(request, [part === 'querystring' ? 'query' : part])
  return { request, part, schema: byType ?? declared, value }
}

type Issue = ValidationIssue & { code: string }

/** What `validationMessage` gets. `code` and `ajvError` are computed only when read. */
function issueOf (
  { reported }: Fault, field: string, message: string, explain: () => Explained
): Issue {
  const blank = { keyword: '', instancePath: '', schemaPath: '', params: {} }
  const issue = { ...blank, ...reported, field, message }
  let explained: Explained | undefined
  const explainOnce = (): Explained => (explained ??= explain())
  defineLazy(issue, 'code', () => explainOnce().code)
  defineLazy(issue, 'ajvError', () => ajvErrorOf(reported, message, explainOnce()))
  return issue as Issue
}

function ajvErrorOf (
  reported: Reported, message: string, { code, params, isDefault }: Explained
): Issue['ajvError'] {
  if (!isDefault || code === 'custom' || params === undefined) return undefined
  // A translator may need params that no client is sent, such as where the duplicates are.
  const own = reported.keyword === code ? reported.params as object : {}
  return { keyword: code, params: { ...own, ...params }, message }
}

/** A property that is computed when first read, and is otherwise like any other. */
function defineLazy (target: object, key: string, compute: () => unknown): void {
  let cached: { value: unknown } | undefined
  Object.defineProperty(target, key, {
    enumerable: true,
    configurable: true,
    get: () => (cached ??= { value: compute() }).value,
    set: value => { cached = { value } }
  })
}

/** Bytes reserved for the other members of an RFC 9457 problem. */
const PROBLEM_BYTES = 256

/** Whether the answer needs every fault, and not only each field's first message. */
export function needsList ({ sendsDetails, listsFaults }: Settings): boolean {
  return sendsDetails || listsFaults
}

/** The data of a `fail`, with as many of these faults as its bounds allow. */
export function failDataOf (faults: Iterable<SentFault>, settings: Settings): object {
  const { sendsDetails, listsFaults } = settings
  const byField = listsFaults
    ? withinBounds(faults, MAX_BYTES - PROBLEM_BYTES, listedSizeOf)
    : withinBounds(faults, MAX_BYTES, faultSizeOf)
  const data = Object.fromEntries(Array.from(byField, ([field, list]) =>
    [field, sendsDetails ? list.map(detailOf) : list[0]!.message]))
  if (listsFaults) Object.defineProperty(data, kFaults, { value: [...byField.values()].flat() })
  return data
}

function withinBounds (
  faults: Iterable<SentFault>, room: number, measure: (fault: SentFault) => number
): Map<string, SentFault[]> {
  const byField = new Map<string, SentFault[]>()
  const seen = new Set<string>()
  let bytes = 0
  for (const whole of faults) {
    const fault = shrinkToFit(whole, fault => measure(fault) < room)
    const field = fault.key ?? dottedKey(fault.path, fault.part)
    const kept = byField.get(field) ?? []
    const text = JSON.stringify(fault)
    if (kept.length === MAX_FIELD_FAULTS || seen.has(text)) continue
    bytes += measure(fault) + 1
    if (bytes > room) break
    seen.add(text)
    byField.set(field, [...kept, fault])
  }
  return byField
}

/** Drops the params, and then shortens the message, so that the fault fits by itself. */
function shrinkToFit (whole: SentFault, fits: (fault: SentFault) => boolean): SentFault {
  if (sizeOf(whole.params) <= MAX_PARAMS_BYTES && fits(whole)) return whole
  // A part of an `enum` would pass for all of it, so large params are left out whole.
  const bare = { ...whole, params: {} }
  return fits(bare) ? bare : { ...bare, message: shorten(bare.message, MAX_TEXT_LENGTH / 2) }
}

/** An upper bound on the bytes sent for a fault. A bracketed `key` may be longer than `path`. */
function faultSizeOf ({ key, ...fault }: SentFault): number {
  const size = sizeOf(fault)
  return key === undefined ? size : Math.max(size, sizeOf({ ...fault, path: key }))
}

/** RFC 9457 output has a percent-encoded JSON Pointer, where a character may take nine bytes. */
function listedSizeOf (fault: SentFault): number {
  const size = faultSizeOf(fault)
  if (fault.part !== 'body') return size
  return Math.max(size, sizeOf({ ...fault, key: undefined, path: pointerFragment(fault.path) }))
}

function detailOf ({ code, message, params }: SentFault): ValidationDetail {
  return { code, message, params }
}

function sizeOf (value: object): number {
  return Buffer.byteLength(JSON.stringify(value))
}
