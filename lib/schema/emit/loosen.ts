// The filter drops undeclared keys, so what it sends may break a rule that the model satisfied.
// These find such rules, and relax them for a document.
import {
  certainGroup, isOpen, itemsAt, maySend, possibleGroup, propertiesAt, schemasNaming, UNRESOLVED,
  type TargetOf
} from '../group.js'
import {
  asNode, conditionalToAnyOf, entriesOf, isAnnotation, isNever, literalsOf, requiredOf, without,
  type SchemaNode
} from '../node.js'
import { regExpsOf } from '../patterns.js'

// Of unions and properties inside each other. It also ends the search in a recursive schema.
const MAX_DEPTH = 3

/**
 * Whether what is sent by one branch surely satisfies no other. Only types, literals and required
 * keys count: the filter drops other differences, and so do OpenAPI 3.0 and Zod's `refine`.
 */
export function areExclusive (branches: unknown[], around: SchemaNode[], targetOf: TargetOf): boolean {
  function excludes (sent: unknown[], other: unknown[], beside: SchemaNode[], depth: number): boolean {
    const [own, others] = [certainGroup(sent, targetOf), certainGroup(other, targetOf)]
    if (own.some(one => others.some(another => contradict(one, another)))) return true
    if (depth === MAX_DEPTH) return false

    const senders = [...beside, ...possibleGroup(sent, targetOf)]
    const tellsApart = (key: string): boolean => !maySend(senders, key) ||
      excludes(propertiesAt(own, key), propertiesAt(others, key), [UNRESOLVED], depth + 1)
    return others.flatMap(requiredOf).some(tellsApart) ||
      unionsIn(own).some(union => union.every(one => excludes([one], other, senders, depth + 1))) ||
      unionsIn(others).some(union => union.every(one => excludes(sent, [one], beside, depth + 1)))
  }
  return branches.every((sent, index) => branches.every((other, otherIndex) =>
    index === otherIndex || excludes([asNode(sent)], [asNode(other)], around, 0)))
}

function unionsIn (group: SchemaNode[]): SchemaNode[][] {
  return group.flatMap(({ anyOf, oneOf }) => [anyOf, oneOf].filter(union => union !== undefined))
}

function contradict (one: SchemaNode, other: SchemaNode): boolean {
  const textsOf = (schema: SchemaNode): string[] | undefined =>
    literalsOf(schema)?.map(literal => JSON.stringify(literal))
  return areDisjoint(typesOf(one), typesOf(other)) || areDisjoint(textsOf(one), textsOf(other))
}

function typesOf ({ type }: SchemaNode): unknown[] | undefined {
  return type === undefined ? undefined : [type].flat().map(name => name === 'integer' ? 'number' : name)
}

function areDisjoint (some: unknown[] | undefined, others: unknown[] | undefined): boolean {
  return some !== undefined && others !== undefined && !some.some(one => others.includes(one))
}

// In JSON Schema each member of an intersection judges all of an object's keys. To Zod, TypeScript
// and the entities' filter, it judges its own.

/** The keys that some schemas ask for. */
interface Keys { names: string[], patterns: string[] }

/** Whether a schema refuses some keys, whatever their values. */
export function refusesKeys (schema: SchemaNode): boolean {
  const rule = asNode(schema.propertyNames)
  return isNever(schema.additionalProperties ?? schema.unevaluatedProperties) ||
    regExpsOf(rule).length > 0 ||
    Object.keys(rule).some(keyword => keyword !== 'type' && !isAnnotation(keyword))
}

/** A schema that leaves to these others the keys that they ask for. */
export function leavingKeysTo (others: SchemaNode[], schema: SchemaNode): SchemaNode {
  const keys = keysOf(others)
  if (keys === undefined) return without(schema, 'additionalProperties', 'propertyNames')
  const own = { ...schema }
  if (own.additionalProperties !== undefined) {
    const unknown = keys.names.filter(name => schemasNaming(own, name).length === 0)
    Object.assign(own, withAny(own, 'properties', unknown))
    Object.assign(own, withAny(own, 'patternProperties', keys.patterns))
  }
  const rules = [
    ...keys.names.length > 0 ? [{ enum: keys.names }] : [],
    ...keys.patterns.map(pattern => ({ pattern }))
  ]
  if (own.propertyNames === undefined || rules.length === 0) return own
  return { ...own, propertyNames: { anyOf: [own.propertyNames, ...rules] } }
}

/** `undefined` if they may ask for any key. */
function keysOf (group: SchemaNode[]): Keys | undefined {
  const under = (keyword: string): string[] =>
    group.flatMap(schema => entriesOf(schema, keyword)).map(([key]) => key)
  const [names, patterns] = [under('properties'), under('patternProperties')]
  for (const record of group.filter(isOpen)) {
    const rule = asNode(record.propertyNames)
    const literals = literalsOf(rule)
    if (literals !== undefined) names.push(...literals.map(String))
    else if (typeof rule.pattern === 'string') patterns.push(rule.pattern)
    else return undefined
  }
  return { names: [...new Set(names)], patterns: [...new Set(patterns)] }
}

function withAny (schema: SchemaNode, keyword: string, keys: string[]): SchemaNode {
  const own = entriesOf(schema, keyword)
  const added = keys.filter(key => !own.some(([name]) => name === key)).map(key => [key, {}])
  return added.length === 0 ? {} : { [keyword]: Object.fromEntries([...own, ...added]) }
}

// A rule that reads a key which the filter drops may hold of the model, and not of the answer.

type KeysOf = (schema: SchemaNode) => string[]

const declaredOf: KeysOf = schema => Object.keys(schema.properties ?? {})
const optionalOf: KeysOf = schema => declaredOf(schema).filter(key => !requiredOf(schema).includes(key))
const mentionedOf: KeysOf = schema => [...declaredOf(schema), ...requiredOf(schema)]

/** A schema without the rules that the filter may break. `around` applies to the same value. */
export function withoutRulesOnUnsentKeys (
  schema: SchemaNode, around: SchemaNode[], targetOf: TargetOf
): SchemaNode {
  function readsUnsent (rule: unknown, senders: SchemaNode[], keysOf: KeysOf): boolean {
    return possibleGroup([rule], () => undefined).some(part =>
      keysOf(part).some(key => !maySend(senders, key)) ||
      entriesOf(part, 'properties').some(([key, inner]) =>
        readsUnsent(inner, possibleGroup(propertiesAt(senders, key), targetOf), keysOf)))
  }

  const senders = [...around, ...possibleGroup([without(schema, 'dependencies')], targetOf)]
  const isSent = (key: string): boolean => maySend(senders, key)
  let own = { ...schema }
  if (own.required !== undefined) own.required = requiredOf(own).filter(isSent)
  if (own.dependencies !== undefined) {
    own.dependencies = Object.fromEntries(entriesOf(own, 'dependencies').filter(([, rule]) =>
      Array.isArray(rule) ? rule.every(isSent) : !readsUnsent(rule, senders, requiredOf)))
  }
  if (readsUnsent(own.not, senders, optionalOf)) delete own.not
  if (own.contains !== undefined &&
    readsUnsent(own.contains, possibleGroup(itemsAt(senders), targetOf), mentionedOf)) {
    own = without(own, 'contains', 'minContains', 'maxContains')
  }
  if (own.if === undefined) return own
  const tested = own.properties === undefined ? [asNode(own.if)] : []
  const always = [...around, ...certainGroup([own, ...tested], targetOf)]
  return readsUnsent(own.if, always, mentionedOf) ? conditionalToAnyOf(own) : own
}
