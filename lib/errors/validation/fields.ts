import type { Thrown } from '../thrown.js'
import { MAX_FIELDS, shortenPath } from './bounds.js'
import { faultOf } from './fault.js'
import type { Fault, Subject } from './fault.js'
import { keysOf } from './keys.js'
import { readFaults } from './read.js'

interface Field {
  path: string[]
  faults: Fault[]
}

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

function group (faults: Iterable<Fault>, part: string, mostOfEach: number): Map<string, Fault[]> {
  const fields = fieldsOf(faults, mostOfEach)
  const byKey = new Map<string, Fault[]>()
  for (const [index, key] of keysOf(fields.map(({ path }) => path), part).entries()) {
    byKey.set(key, [...byKey.get(key) ?? [], ...fields[index]!.faults].slice(0, mostOfEach))
  }
  return byKey
}

function fieldsOf (faults: Iterable<Fault>, mostOfEach: number): Field[] {
  const byPath = new Map<string, Field>()
  let characters = 0
  for (const fault of faults) {
    const steps = fault.path.map(String)
    const path = shortenPath(steps)
    const id = JSON.stringify(path)
    if (!byPath.has(id) && byPath.size === MAX_FIELDS) break
    const field = byPath.get(id) ?? { path, faults: [] }
    if (field.faults.length < mostOfEach) field.faults.push(fault)
    byPath.set(id, field)
    characters += steps.reduce((sum, step) => sum + step.length + 1, 0)
    const isFull = byPath.size === MAX_FIELDS && mostOfEach === 1
    if (isFull || characters > MAX_PATH_CHARACTERS) break
  }
  return [...byPath.values()]
}
