// Reads the value of one field by its schema: first the limits, then JSON Schema, then its own library.
import { InvalidEntity } from '../../core/error-codes.js'
import { isAbandonedPromise, isObject } from '../../core/values.js'
import type { InputFault } from '../../present/body-reader.js'
import { isNode, type SchemaNode } from '../../schema/node.js'
import { escapePointer } from '../../schema/references.js'
import { MAX_BRANCH_FAULTS } from '../../validation/fault.js'
import { explaining } from '../expose.js'
import { faultAt } from './errors.js'
import type { Read } from './run.js'
import { validatorOf } from './validator.js'
import type { ValueSchema } from './value-schema.js'
import { MAX_STANDARD_VALUES, whyUnsafe } from './values.js'

export interface ValueReader {
  read: Read
  /** Set if a value that passes it needs no more than copying. */
  fits: ((value: unknown) => boolean) | undefined
}

const SCALARS: unknown[] = ['string', 'number', 'integer', 'boolean', 'null']

// Of an invalid value as JSON. A library lists all its faults, and runs each pattern on any text.
const LONGEST_REWORDED = 2000

export function valueReader (type: ValueSchema, owner: string): ValueReader {
  const { fits, faultsOf } = explaining(owner, () => validatorOf(type))
  const { standard } = type

  function byLibrary (value: unknown): { output: unknown, faults: InputFault[] } {
    const result = standard!.validate(value)
    if (isAbandonedPromise(result)) throw new InvalidEntity(owner, 'its schema cannot be async')
    const { issues = [], value: output } = result as Awaited<typeof result>
    const faults = issues.slice(0, MAX_BRANCH_FAULTS).map(({ message, path = [] }) => {
      const steps = path.map(step => `/${escapePointer(String(isObject(step) ? step.key : step))}`)
      return faultAt(steps.join(''), 'custom', message)
    })
    return { output, faults }
  }

  /** The library has the app's own messages, and says "Invalid email" where Ajv quotes a pattern. */
  function reworded (faults: InputFault[], value: unknown): InputFault[] {
    if (standard === undefined || JSON.stringify(value).length > LONGEST_REWORDED) return faults
    const own = byLibrary(value).faults
    return faults.map(fault => {
      const here = own.filter(({ instancePath }) => instancePath === fault.instancePath)
      const isOfRule = /^(?:min|max|exclusive|multiple|pattern|format|regExps)/.test(fault.keyword)
      return isOfRule && here.length === 1 ? { ...fault, message: here[0]!.message } : fault
    })
  }

  const read: Read = (value, at, run) => {
    const why = whyUnsafe(value, standard && MAX_STANDARD_VALUES)
    if (why !== undefined) return run.refuse(faultAt(at, 'custom', why), false)
    if (!fits(value)) {
      const faults = reworded(faultsOf(value).slice(0, MAX_BRANCH_FAULTS) as InputFault[], value)
      for (const { instancePath, schemaPath, keyword, params, message } of faults) {
        const fault = { instancePath: at + instancePath, schemaPath, keyword, params, message }
        // An adapter's schema lets a key pass where the same schema in an input is closed.
        run.refuse(fault, keyword !== 'additionalProperties')
      }
      return undefined
    }
    if (standard === undefined) return value
    const { output, faults } = byLibrary(value)
    for (const fault of faults) run.refuse({ ...fault, instancePath: at + fault.instancePath }, false)
    return output
  }
  return { read, fits: !standard && isFlat(type.schema) ? fits : undefined }
}

/** Whether a schema takes only scalars and lists of them, so that what fits it is surely safe. */
function isFlat ({ type, anyOf, items, uniqueItems }: SchemaNode): boolean {
  if (type === 'array') return !uniqueItems && isNode(items) && isFlat(items)
  return SCALARS.includes(type) || anyOf?.every(isFlat) === true
}
