// The validators whose faults can be read. A further one gets a file, and a place in these lists.
import type { Thrown } from '../core/values.js'
import { ajvReader, ajvRules, typeBoxRules } from './ajv/index.js'
import { arkTypeRules } from './arktype.js'
import {
  IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED, readEach, valueAt, type Fault, type Reader,
  type Reported, type Subject
} from './fault.js'
import { joiReader, joiRules } from './joi.js'
import {
  CUSTOM, either, ofTypes, wordsFor, type Explained, type Rule, type RuleReader
} from './rule.js'
import { valibotReader, valibotRules } from './valibot.js'
import { yupReader, yupRules } from './yup.js'
import { isWrappedIssue, unwrapped, zodReader, zodRules } from './zod.js'

// Any other list, such as ArkType's, is read as the issues of a Standard Schema.
const READERS: Reader[] = [zodReader, valibotReader, joiReader, yupReader, ajvReader]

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
  if (subject.isListed && isWrappedIssue(list[0]!)) return zodReader.read(list.map(unwrapped), subject)
  return READERS.find(reader => reader.recognizes(list[0]!))?.read(list, subject) ?? readEach(list)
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

const RULE_READERS: RuleReader[] =
  [arkTypeRules, zodRules, valibotRules, joiRules, yupRules, ajvRules, typeBoxRules]
const PLUGIN_WORDS = [IS_REQUIRED, IS_NOT_ALLOWED, IS_NOT_LISTED]

/** A fault's code and params, and a message that quotes no value unless the app wrote it so. */
export function explainFault (fault: Fault, subject: Subject): Explained[] {
  const reader = RULE_READERS.find(reader => reader.recognizes(fault.reported))
  if (reader === undefined) return [{ ...CUSTOM, message: fault.message, isDefault: false }]
  try {
    return (reader.partsOf?.(fault) ?? [fault]).map(part => explainBy(reader, part, subject))
  } catch {
    // The request is at fault all the same. Nothing says that this message is free of its values.
    return [{ ...CUSTOM, message: wordsFor(CUSTOM), isDefault: false }]
  }
}

function explainBy (reader: RuleReader, fault: Fault, subject: Subject): Explained {
  const rule = ruleOf(reader, fault, subject)
  const isDefault = PLUGIN_WORDS.includes(fault.message) || reader.isDefault(fault)
  // Some validators word a missing field as one of the wrong type.
  const isReplaced = isDefault && (rule.code === 'required' || reader.quotes?.(fault, rule, subject))
  const message = isReplaced ? wordsFor(rule) : fault.message
  // The copy keeps a list of the schema's own from the app's hands.
  return { ...JSON.parse(JSON.stringify(rule)), message, isDefault }
}

function ruleOf (reader: RuleReader, fault: Fault, subject: Subject): Rule {
  const rule = fault.alternatives === undefined
    ? reader.ruleOf(fault, subject)
    : either(fault.alternatives.map(({ reported }) => reader.ruleOf({ ...fault, reported }, subject)))
  const types = [rule.params?.type].flat()
  if (!types.includes('number') || !reader.wantsInteger?.(fault, subject)) return rule
  return ofTypes(types.map(type => type === 'number' ? 'integer' : type))
}
