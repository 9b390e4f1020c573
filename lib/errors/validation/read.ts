import type { Thrown } from '../thrown.js'
import { faultsOf, valueAt } from './fault.js'
import type { Fault, Reader, Reported, Subject } from './fault.js'
import { joi } from './joi.js'
import { jsonSchema } from './json-schema/index.js'
import { valibot } from './valibot/index.js'
import { yup } from './yup.js'
import { isWrappedIssue, unwrapped, zod } from './zod.js'

// Any other list, such as ArkType's, is read as the issues of a Standard Schema.
const READERS: Reader[] = [zod, valibot, joi, yup, jsonSchema]

/** Where an error keeps its list of faults. */
const LIST_PATHS = [
  ['validation'], // Fastify
  ['issues'], // Zod and Valibot
  ['details'], // Joi
  ['inner'], // Yup
  ['arkErrors', 'issues'], // ArkType's `assert`
  ['validation', 'issues'], // ArkType's result, which Fastify takes for a list
  ['errors'] // An `$async` schema of Ajv
]

/** The faults of a validation error, each read only when it is asked for. */
export function readFaults (error: Thrown, subject: Subject): Iterable<Fault> {
  const list = listOf(error)
  if (subject.isListed && isWrappedIssue(list[0]!)) return zod.read(list.map(unwrapped), subject)
  return READERS.find(reader => reader.recognizes(list[0]!))?.read(list, subject) ?? faultsOf(list)
}

function listOf (error: Thrown): Reported[] {
  const list = LIST_PATHS.map(path => valueAt(error, path)).find(isListOfFaults)
  if (list !== undefined) return list
  // The error is itself the one fault, as Yup's is under `abortEarly`.
  const { name, message, path, type, params = {} }: Reported = error
  return [{ name, message, path, type, params }]
}

function isListOfFaults (list: unknown): list is Reported[] {
  return Array.isArray(list) && list[0] instanceof Object
}
