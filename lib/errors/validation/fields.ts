import type { Thrown } from '../thrown.js'
import { MAX_FIELDS, shorten } from './bounds.js'
import { faultOf } from './fault.js'
import type { Fault, Subject } from './fault.js'
import { readFaults } from './read.js'

/** Faults under one very long key all get the same shortened key, so they never fill the answer. */
const MAX_PATH_CHARACTERS = 4_000_000

/** The first faults of each of the first fields, under the keys that the answer gives them. */
export function faultsByField (
  error: Thrown, subject: Subject, mostOfEach: number
): Map<string, Fault[]> {
  try {
    const faults = group(readFaults(error, subject), subject.part, mostOfEach)
    if (faults.size > 0) return faults
  } catch {
    // The validator has refused the request, so it is at fault even if the reasons cannot be read.
  }
  return new Map([[subject.part, [faultOf({})]]])
}

export function fieldOf (steps: string[], part: string): string {
  return shorten(steps.join('.')) || part
}

function group (faults: Iterable<Fault>, part: string, mostOfEach: number): Map<string, Fault[]> {
  const byField = new Map<string, Fault[]>()
  let characters = 0
  for (const fault of faults) {
    const steps = fault.path.map(String)
    const field = fieldOf(steps, part)
    const kept = byField.get(field) ?? []
    if (kept.length === 0 && byField.size === MAX_FIELDS) break
    if (kept.length < mostOfEach) byField.set(field, [...kept, fault])
    characters += steps.reduce((sum, step) => sum + step.length + 1, 0)
    const isFull = byField.size === MAX_FIELDS && mostOfEach === 1
    if (isFull || characters > MAX_PATH_CHARACTERS) break
  }
  return byField
}
