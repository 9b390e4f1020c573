import { certainGroup, maySend, possibleGroup, propertiesAt, UNSEEN } from './group.js'
import type { TargetOf } from './group.js'
import { asNode, literalsOf, requiredOf } from './keywords.js'
import type { SchemaNode } from './node.js'

/** On a `oneOf` whose writer knows that no value fits two branches. It need not be worked out. */
export const kExclusive = Symbol.for('fastify-jsend.exclusive')

// Of unions and properties inside each other. It also ends the search in a recursive schema.
const MOST_DEPTH = 3

/**
 * Whether what is sent by one branch surely satisfies no other. Only types, literals and required
 * keys count: the filter drops other differences, and so do OpenAPI 3.0 and Zod's `refine`.
 */
export function areExclusive (branches: unknown[], around: SchemaNode[], targetOf: TargetOf): boolean {
  function excludes (sent: unknown[], other: unknown[], beside: SchemaNode[], depth: number): boolean {
    const [own, others] = [certainGroup(sent, targetOf), certainGroup(other, targetOf)]
    if (own.some(one => others.some(another => contradict(one, another)))) return true
    if (depth === MOST_DEPTH) return false

    const senders = [...beside, ...possibleGroup(sent, targetOf)]
    const tellsApart = (key: string): boolean => !maySend(senders, key) ||
      excludes(propertiesAt(own, key), propertiesAt(others, key), [UNSEEN], depth + 1)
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
