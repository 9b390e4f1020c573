import { hasOptIn, kOutline, leadsToOptIn, MOST_LEVELS } from '../present/asked.js'
import type { Outline, Outlined } from '../present/asked.js'
import type { ApiVersion } from '../present/version.js'
import type { SchemaNode } from '../schema/node.js'

// Entities that refer to each other have a great many paths. Past this, a parameter takes any text.
const MOST_LISTED = 200

/** The query parameters `include` and `fields` of an endpoint; `undefined` if it has neither. */
export function nameParameters (
  present: Outlined, takesFields: boolean, version: ApiVersion | undefined
): SchemaNode | undefined {
  const { outlineIn, mayOptIn } = present[kOutline]
  const outline = outlineIn(version)
  const properties: Record<string, SchemaNode> = {}
  if (mayOptIn && hasOptIn(outline)) {
    properties.include = listOf('Optional fields to send as well.', pathsOf(outline, true))
  }
  if (takesFields) properties.fields = listOf('The only fields to send.', pathsOf(outline, false))
  return Object.keys(properties).length === 0 ? undefined : { type: 'object', properties }
}

function listOf (purpose: string, paths: Iterable<string>): SchemaNode {
  const listed = new Set<string>()
  for (const path of paths) if (listed.add(path).size > MOST_LISTED) break
  return {
    type: 'array',
    description: `${purpose} Repeat the parameter, or part the names by commas. A dot leads inside.`,
    items: { type: 'string', ...listed.size <= MOST_LISTED && { enum: [...listed] } }
  }
}

function * pathsOf (outline: Outline, isInclude: boolean, levels = MOST_LEVELS): Generator<string> {
  for (const field of outline().filter(field => !isInclude || leadsToOptIn(field, levels))) {
    if (!isInclude || field.isOptIn) yield field.name
    if (field.inside === undefined || levels === 1) continue
    for (const path of pathsOf(field.inside, isInclude, levels - 1)) yield `${field.name}.${path}`
  }
}
