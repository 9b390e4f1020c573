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
    properties.include = listOf('Optional fields to send as well.', pathsOf(outline, 'include'))
  }
  if (takesFields) properties.fields = listOf('The only fields to send.', pathsOf(outline, 'fields'))
  return Object.keys(properties).length === 0 ? undefined : { type: 'object', properties }
}

function listOf (purpose: string, paths: string[]): SchemaNode {
  return {
    type: 'array',
    description: `${purpose} Repeat the parameter, or part the names by commas. A dot leads inside.`,
    items: { type: 'string', ...paths.length <= MOST_LISTED && { enum: [...paths] } }
  }
}

/** By an outline, and then by the number of levels. */
const listed = {
  include: new WeakMap<Outline, string[][]>(), fields: new WeakMap<Outline, string[][]>()
}

type Parameter = keyof typeof listed

/** The distinct paths from an outline, up to the first that is one too many. */
function pathsOf (outline: Outline, parameter: Parameter, levels = MOST_LEVELS): string[] {
  const known = listed[parameter].get(outline) ?? []
  listed[parameter].set(outline, known)
  if (known[levels] !== undefined) return known[levels]
  const paths = new Set<string>()
  for (const path of pathsWithRepeats(outline, parameter, levels)) {
    if (paths.add(path).size > MOST_LISTED) break
  }
  return (known[levels] = [...paths])
}

function * pathsWithRepeats (outline: Outline, parameter: Parameter, levels: number): Generator<string> {
  for (const field of outline()) {
    if (parameter === 'include' && !leadsToOptIn(field, levels)) continue
    if (parameter === 'fields' || field.isOptIn) yield field.name
    if (field.inside === undefined || levels === 1) continue
    for (const path of pathsOf(field.inside, parameter, levels - 1)) yield `${field.name}.${path}`
  }
}
