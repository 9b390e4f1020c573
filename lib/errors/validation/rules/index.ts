import { IS_NOT_ALLOWED, IS_NOT_LISTED, IS_REQUIRED } from '../fault.js'
import type { Fault, Subject } from '../fault.js'
import { ajv } from './ajv.js'
import { arkType } from './arktype.js'
import { joi } from './joi.js'
import { CUSTOM, either, ofTypes } from './rule.js'
import type { Dialect, Explained, Rule } from './rule.js'
import { typeBox } from './typebox.js'
import { valibot } from './valibot.js'
import { wordsFor } from './words.js'
import { yup } from './yup.js'
import { zod } from './zod.js'

const DIALECTS: Dialect[] = [arkType, zod, valibot, joi, yup, ajv, typeBox]
const PLUGIN_WORDS = [IS_REQUIRED, IS_NOT_ALLOWED, IS_NOT_LISTED]

/** A fault's code and params, and a message that quotes no value unless the app wrote it so. */
export function explain (fault: Fault, subject: Subject): Explained[] {
  const dialect = DIALECTS.find(dialect => dialect.recognizes(fault.reported))
  if (dialect === undefined) return [{ ...CUSTOM, message: fault.message, isDefault: false }]
  try {
    return (dialect.partsOf?.(fault) ?? [fault]).map(part => explainBy(dialect, part, subject))
  } catch {
    // The request is at fault all the same. Nothing says that this message is free of its values.
    return [{ ...CUSTOM, message: wordsFor(CUSTOM), isDefault: false }]
  }
}

function explainBy (dialect: Dialect, fault: Fault, subject: Subject): Explained {
  const rule = ruleOf(dialect, fault, subject)
  const isDefault = PLUGIN_WORDS.includes(fault.message) || dialect.isDefault(fault)
  // Some validators word a missing field as one of the wrong type.
  const isReplaced = isDefault && (rule.code === 'required' || dialect.quotes?.(fault, rule, subject))
  const message = isReplaced ? wordsFor(rule) : fault.message
  // The copy keeps a list of the schema's own from the app's hands.
  return { ...JSON.parse(JSON.stringify(rule)), message, isDefault }
}

function ruleOf (dialect: Dialect, fault: Fault, subject: Subject): Rule {
  const rule = fault.alternatives === undefined
    ? dialect.ruleOf(fault, subject)
    : either(fault.alternatives.map(({ reported }) => dialect.ruleOf({ ...fault, reported }, subject)))
  const types = [rule.params?.type].flat()
  if (!types.includes('number') || !dialect.wantsInteger?.(fault, subject)) return rule
  return ofTypes(types.map(type => type === 'number' ? 'integer' : type))
}
