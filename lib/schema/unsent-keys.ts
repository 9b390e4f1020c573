// A rule that reads a key which the filter drops may hold of the model, and not of the answer.
import { certainGroup, itemsAt, maySend, possibleGroup, propertiesAt } from './group.js'
import type { TargetOf } from './group.js'
import { asNode, entriesOf, requiredOf, withEitherArm, without } from './keywords.js'
import type { SchemaNode } from './node.js'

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
  return readsUnsent(own.if, always, mentionedOf) ? withEitherArm(own) : own
}
