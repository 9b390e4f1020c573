// In JSON Schema each member of an intersection judges all of an object's keys. To Zod, TypeScript
// and the entities' filter, it judges its own.
import { isOpen, schemasNaming } from './group.js'
import { asNode, entriesOf, isAnnotation, literalsOf, without } from './keywords.js'
import { isNever } from './node.js'
import type { SchemaNode } from './node.js'
import { regExpsOf } from './patterns.js'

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
