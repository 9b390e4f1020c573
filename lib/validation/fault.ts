// A validation fault in the one form that all validators' are turned into, and the bounds on them.
import type { FastifyRequest } from 'fastify'
import { hasKey } from '../core/values.js'
import { unescapePointer } from '../schema/references.js'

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

export function readFault (reported: Reported): Fault {
  return { path: pathOf(reported), message: messageOf(reported), reported }
}

/** One at a time, since a list may have a million faults and an answer takes only the first. */
export function * readEach (list: Reported[]): Generator<Fault> {
  for (const reported of list) yield readFault(reported)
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

// A request decides how many faults there are, how long their paths are, and what their messages
// quote. These bounds keep the answer, and the work of making it, from growing with them.

/** The UTF-16 code units of one key or message. */
export const MAX_TEXT_LENGTH = 8192

export const MAX_FIELDS = 100

/** Of the `fail`'s data as JSON. One field always fits, even if each character is escaped. */
export const MAX_BYTES = 100_000

/** The details of one field. */
export const MAX_FIELD_FAULTS = 20

/** Of one detail's `params` as JSON. */
export const MAX_PARAMS_BYTES = 4096

/** Ten times the fields of an answer, since one field may have several faults. */
export const MAX_BRANCH_FAULTS = 1000

const MAX_SMALL_VALUES = 1000

/** Joi copies a key into the message of each fault below it, so keys count by their length. */
const MAX_SMALL_KEY_CHARACTERS = 20_000

/** The text if it fits, or else its start and an ellipsis. No surrogate pair is split. */
export function shorten (text: string, most = MAX_TEXT_LENGTH): string {
  if (text.length <= most) return text
  const end = most - 1
  const isInsidePair = text.codePointAt(end - 1)! > 0xffff
  return `${text.slice(0, isInsidePair ? end - 1 : end)}…`
}

/** The steps of a path, cut where `shorten` cuts the key that they are joined to. */
export function shortenPath (steps: string[]): string[] {
  const key = shorten(steps.join('.'))
  const kept: string[] = []
  let start = 0
  for (const { length } of steps) {
    const isLast = start + length >= key.length - 1 && key.endsWith('…')
    kept.push(key.slice(start, isLast ? undefined : start + length))
    if (isLast) break
    start += length + 1
  }
  return kept
}

/** Whether a value could have so many faults, or such long ones, that listing them is costly. */
export function isLarge (value: unknown): boolean {
  const found = [value]
  let keyCharacters = 0
  // An array's iterator also visits what is added on the way.
  for (const parent of found) {
    if (typeof parent !== 'object' || parent === null) continue
    const keys = Array.isArray(parent) ? [] : Object.keys(parent)
    const count = Array.isArray(parent) ? parent.length : keys.length
    if (found.length + count > MAX_SMALL_VALUES) return true
    for (const key of keys) keyCharacters += key.length
    if (keyCharacters > MAX_SMALL_KEY_CHARACTERS) return true
    found.push(...Object.values(parent))
  }
  return false
}
