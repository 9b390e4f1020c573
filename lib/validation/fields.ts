// Groups a request's faults by field, and gives each field its key in the answer.
import type { Thrown } from '../core/values.js'
import { MAX_FIELDS, readFault, shorten, shortenPath, type Fault, type Subject } from './fault.js'
import { readFaults } from './registry.js'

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
  return new Map([[subject.part, [readFault({})]]])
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

export function dottedKey (steps: string[], part: string): string {
  return shorten(steps.join('.')) || part
}

/** The key of each of these distinct paths. Those that would share one get brackets: `["a.b"].c`. */
function keysOf (paths: string[][], part: string): string[] {
  let keys = paths.map(steps => dottedKey(steps, part))
  // A key with brackets may in turn be another path's dotted one. Each key changes at most once.
  while (new Set(keys).size < keys.length) {
    const earlier = keys
    const isShared = (key: string): boolean => earlier.indexOf(key) !== earlier.lastIndexOf(key)
    keys = earlier.map((key, index) => isShared(key) ? withBrackets(paths[index]!, part) : key)
    // Keys that differ only past their greatest length stay equal.
    if (keys.every((key, index) => key === earlier[index])) break
  }
  return keys
}

function withBrackets (steps: string[], part: string): string {
  const isAmbiguous = (step: string): boolean =>
    step === '' || /[.[]/.test(step) || (step === part && steps.length === 1)
  const pieces = steps.map((step, index) =>
    isAmbiguous(step) ? `[${JSON.stringify(step)}]` : index === 0 ? step : `.${step}`)
  return shorten(pieces.join('')) || part
}
