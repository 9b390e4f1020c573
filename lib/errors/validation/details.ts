import type { ValidationDetail } from '../../../types/options.js'
import { kFaults } from '../../envelope/faults.js'
import type { SentFault } from '../../envelope/faults.js'
import type { Settings } from '../../options/settings.js'
import { MAX_BYTES, MAX_FIELD_FAULTS, MAX_PARAMS_BYTES } from './bounds.js'
import { fieldOf } from './fields.js'

/** Whether the answer needs every fault, and not only each field's first message. */
export function needsList ({ sendsDetails, listsFaults }: Settings): boolean {
  return sendsDetails || listsFaults
}

/** The data of a `fail`, with as many of these faults as its bounds allow. */
export function dataOf (faults: Iterable<SentFault>, { sendsDetails, listsFaults }: Settings): object {
  const byField = withinBounds(faults)
  const data = Object.fromEntries(Array.from(byField, ([field, list]) =>
    [field, sendsDetails ? list.map(detailOf) : list[0]!.message]))
  if (listsFaults) Object.defineProperty(data, kFaults, { value: [...byField.values()].flat() })
  return data
}

function withinBounds (faults: Iterable<SentFault>): Map<string, SentFault[]> {
  const byField = new Map<string, SentFault[]>()
  const told = new Set<string>()
  let bytes = 0
  for (const whole of faults) {
    // A part of an `enum` would pass for all of it, so large params are left out whole.
    const fits = sizeOf(whole.params) <= MAX_PARAMS_BYTES && sizeOf(whole) < MAX_BYTES
    const fault = fits ? whole : { ...whole, params: {} }
    const field = fieldOf(fault.path, fault.part)
    const kept = byField.get(field) ?? []
    const text = JSON.stringify(fault)
    if (kept.length === MAX_FIELD_FAULTS || told.has(text)) continue
    // A fault as a whole is longer than its key and its detail, so this bounds either form.
    bytes += Buffer.byteLength(text) + 1
    if (bytes > MAX_BYTES) break
    told.add(text)
    byField.set(field, [...kept, fault])
  }
  return byField
}

function detailOf ({ code, message, params }: SentFault): ValidationDetail {
  return { code, message, params }
}

function sizeOf (value: object): number {
  return Buffer.byteLength(JSON.stringify(value))
}
