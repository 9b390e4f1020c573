import type { ValidationDetail } from '../../../types/envelope.js'
import { kFaults } from '../../envelope/faults.js'
import type { SentFault } from '../../envelope/faults.js'
import { pointerFragment } from '../../envelope/fragment.js'
import type { Settings } from '../../options/settings.js'
import { MAX_BYTES, MAX_FIELD_FAULTS, MAX_PARAMS_BYTES, MAX_TEXT_LENGTH, shorten } from './bounds.js'
import { dottedKey } from './keys.js'

/** Room for the members that a problem has around its list of faults. */
const PROBLEM_BYTES = 256

/** Whether the answer needs every fault, and not only each field's first message. */
export function needsList ({ sendsDetails, listsFaults }: Settings): boolean {
  return sendsDetails || listsFaults
}

/** The data of a `fail`, with as many of these faults as its bounds allow. */
export function dataOf (faults: Iterable<SentFault>, { sendsDetails, listsFaults }: Settings): object {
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
  const told = new Set<string>()
  let bytes = 0
  for (const whole of faults) {
    const fault = fitted(whole, fault => measure(fault) < room)
    const field = fault.key ?? dottedKey(fault.path, fault.part)
    const kept = byField.get(field) ?? []
    const text = JSON.stringify(fault)
    if (kept.length === MAX_FIELD_FAULTS || told.has(text)) continue
    bytes += measure(fault) + 1
    if (bytes > room) break
    told.add(text)
    byField.set(field, [...kept, fault])
  }
  return byField
}

/** The fault, less what would keep it out of an answer that has no other. */
function fitted (whole: SentFault, fits: (fault: SentFault) => boolean): SentFault {
  if (sizeOf(whole.params) <= MAX_PARAMS_BYTES && fits(whole)) return whole
  // A part of an `enum` would pass for all of it, so large params are left out whole.
  const bare = { ...whole, params: {} }
  return fits(bare) ? bare : { ...bare, message: shorten(bare.message, MAX_TEXT_LENGTH / 2) }
}

/** A fault as a whole is longer than its dotted key and its detail. Brackets can make a key longer. */
function faultSizeOf ({ key, ...fault }: SentFault): number {
  const size = sizeOf(fault)
  return key === undefined ? size : Math.max(size, sizeOf({ ...fault, path: key }))
}

/** A problem has a path in the body as a pointer, where one character may take nine bytes. */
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
