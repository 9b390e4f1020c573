// A draw is a library, a shape and dice. A case is the schema and the values that come of it.
import fc from 'fast-check'
import { isFair } from './fairness.js'
import { shapesFor } from './shapes.js'
import { typebox0, typebox1 } from './typebox.js'
import { valueOf } from './values.js'
import { zod, zodAsJson } from './zod.js'

export const LIBRARIES = [typebox0, typebox1, zod, zodAsJson]

/** Gives undefined for a draw that has no one right answer. */
export function caseOf ({ library, shape, dice }) {
  const value = valueOf(shape, dice)
  if (!isFair(shape, value)) return undefined
  const written = library.write(shape, dice[0])
  if (!written.admits(value.clean)) {
    throw new Error(`The generator is wrong, as ${library.name} refuses ${JSON.stringify(value.clean)}` +
      ` under ${JSON.stringify(written.json())}`)
  }
  return written.isMiswritten?.(value.clean) ? undefined : { library, shape, dice, ...value, ...written }
}

const dice = fc.array(fc.nat(59), { minLength: 23, maxLength: 23 })

export const casesFor = library => fc.noBias(fc.record({ shape: shapesFor(library.can), dice }))
  .map(draw => caseOf({ library, ...draw }))
  .filter(found => found !== undefined)
