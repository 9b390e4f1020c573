import type { FastifyRequest } from 'fastify'
import { hasKey } from '../../options/check.js'
import { unescapePointer } from '../../schema/pointer.js'
import { MAX_TEXT_LENGTH } from './bounds.js'

/** A fault as a validator reports it. Each has its own shape, so no key is certain. */
export type Reported = Record<string, unknown>

/** A fault in the form that every reader gives. */
export interface Fault {
  path: unknown[]
  message: string
  reported: Reported
  /** On a tag that no branch of a union takes: what each branch has against it. */
  alternatives?: Fault[] | undefined
}

/** What was validated, as far as the request can tell. */
export interface Subject {
  request: FastifyRequest
  /** `body`, `querystring`, `params` or `headers`. */
  part: string
  schema: unknown
  value: unknown
  /** Whether every fault is listed. Only then are fastify-zod-openapi's read as Zod's own are. */
  isListed?: boolean
}

/** Reads the faults of one family of validators. */
export interface Reader {
  recognizes (first: Reported): boolean
  read (faults: Reported[], subject: Subject): Iterable<Fault>
}

export const IS_REQUIRED = 'is required'
export const IS_NOT_ALLOWED = 'is not allowed'
export const IS_NOT_LISTED = 'must be equal to one of the allowed values'

export function faultOf (reported: Reported): Fault {
  return { path: pathOf(reported), message: messageOf(reported), reported }
}

/** One at a time, since a list may have a million faults and an answer takes only the first. */
export function * faultsOf (list: Reported[]): Generator<Fault> {
  for (const reported of list) yield faultOf(reported)
}

/** Validators report a missing or surplus property on its parent; a form needs it on the field. */
export function * onFields (fault: Fault, names: unknown, message: string): Generator<Fault> {
  for (const name of Array.isArray(names) ? names : [names]) {
    yield { ...fault, path: [...fault.path, name], message }
  }
}

/** What a path leads to, or `undefined` if it breaks off. */
export function valueAt (root: unknown, path: unknown[]): unknown {
  return (path as string[]).reduce((value, key) => hasKey(value, key) ? value[key] : undefined, root)
}

export function isSamePath (one: unknown[], other: unknown[]): boolean {
  return one.length === other.length && one.every((step, index) => step === other[index])
}

export function messageOf ({ message }: Reported): string {
  return typeof message === 'string' && message !== '' ? message : 'is invalid'
}

/** The steps of a path that starts with a slash, less those that no key has room for. */
export function stepsOf (pointer: string): string[] {
  return pointer.slice(1).split('/', MAX_TEXT_LENGTH + 2)
}

function pathOf ({ instancePath, path }: Reported): unknown[] {
  // A Standard Schema's segment is a key, or an object that has one.
  if (Array.isArray(path)) return Array.from(path, segment => segment?.key ?? segment)
  const text = instancePath ?? path
  if (typeof text !== 'string' || text === '' || text === '/') return []
  // A JSON Pointer (RFC 6901).
  if (text.startsWith('/')) return stepsOf(text).map(unescapePointer)
  // Yup writes a path as `lines[1].qty`, or `["a.b"]`.
  return [text.replace(/\[(\d+)\]|\["([^"[]*)"\]/g, '.$1$2').replace(/^\./, '')]
}

/** On a validation error: the schema that was broken, where that is not the route's own. */
export const kValidatedBy = Symbol.for('fastify-jsend.validatedBy')
