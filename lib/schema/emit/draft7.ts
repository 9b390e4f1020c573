// Writes a schema as valid draft 7. What that cannot say is left out, which only ever loosens it.
import {
  asNode, combines, conditionalToAnyOf, distinct, entriesOf, isAnnotation, isNever, isNode, itemsOf,
  keeping, mapSchema, nodesOf, orNull, requiredOf, without, type SchemaNode
} from '../node.js'
import { normalize } from '../normalize.js'
import { keyPattern, regExpsOf, unicodePattern } from '../patterns.js'

const JSON_TYPES: unknown[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object']

// Ajv refuses `id`, and the others change how it compiles.
const DIRECTIVES = ['id', '$schema', '$async']

/** Each bound that draft 4 makes exclusive by a flag, and later drafts by a keyword of its own. */
export const BOUNDS = { exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' }

export function inDraft7 (schema: SchemaNode): SchemaNode {
  return fromNormalized(normalize(schema))
}

function fromNormalized (schema: SchemaNode): SchemaNode {
  const own = [withExactTests, withJsonType, withoutAbsentKeys, withoutUnevaluatedItems]
    .reduce((node, step) => step(node), withJsonKeywords(schema))
  const { nullable, ...respelled } = [withPatterns, withBounds, withoutEmptyLists]
    .reduce((node, step) => step(node), mapSchema(own, fromNormalized))
  return nullable === true ? orNull(respelled) : respelled
}

/** TypeBox 1 keeps its own marks under `~`, and both versions write bigints as bounds. */
function withJsonKeywords (schema: SchemaNode): SchemaNode {
  return keeping(schema, keyword => !keyword.startsWith('~') && !DIRECTIVES.includes(keyword) &&
    !['bigint', 'undefined'].includes(typeof schema[keyword]) &&
    (!['examples', 'required'].includes(keyword) || Array.isArray(schema[keyword])))
}

/** To loosen the schema under `not` or `if` would refuse values, so such a test goes whole. */
function withExactTests (schema: SchemaNode): SchemaNode {
  const isLoosened = (test: unknown): boolean => nodesOf(asNode(test)).some(losesMeaning)
  const own = keeping(schema, keyword => !(keyword === 'not' && isLoosened(schema.not)) &&
    !(keyword === 'maxContains' && isLoosened(schema.contains)) &&
    !(keyword.endsWith('ontains') && schema.minContains === 0))
  return isLoosened(own.if) ? conditionalToAnyOf(own) : own
}

function losesMeaning (schema: SchemaNode): boolean {
  const patterns = [schema.pattern ?? [], entriesOf(schema, 'patternProperties').map(([key]) => key)]
  return !hasJsonType(schema) || regExpsOf(schema).length > 0 ||
    patterns.flat().some(pattern => unicodePattern(pattern) === undefined) ||
    Object.keys(schema).some(keyword => /^unevaluated|Contains$/.test(keyword))
}

function hasJsonType ({ type = [] }: SchemaNode): boolean {
  return [type].flat().every(name => JSON_TYPES.includes(name))
}

/** TypeBox's types of JavaScript values, as what JSON makes of them. */
function withJsonType (schema: SchemaNode): SchemaNode {
  if (hasJsonType(schema)) return schema
  const described = keeping(schema, isAnnotation)
  switch (schema.type) {
    case 'Date': return { ...described, type: 'string', format: 'date-time' }
    case 'bigint': return { ...described, type: 'integer' }
    // In a list, and as an entity's field, it is sent as null.
    case 'undefined': case 'void': return { ...described, type: 'null' }
    default: return described
  }
}

/** TypeBox requires a property that may be `undefined`, which JSON leaves out. */
function withoutAbsentKeys (schema: SchemaNode): SchemaNode {
  if (schema.required === undefined) return schema
  const mayBeAbsent = (property: unknown): boolean => isNever(property) ||
    (isNode(property) && property.anyOf?.some(isUndefined) === true)
  const required = requiredOf(schema).filter(key => !mayBeAbsent(schema.properties?.[key]))
  return { ...schema, required: distinct(required) }
}

function isUndefined ({ type, anyOf = [] }: SchemaNode): boolean {
  return type === 'undefined' || type === 'void' || anyOf.some(isUndefined)
}

function withoutUnevaluatedItems (schema: SchemaNode): SchemaNode {
  const { items, additionalItems, unevaluatedItems, ...own } = schema
  const { tuple, rest: declaredRest } = itemsOf(schema)
  // Beside other schemas it holds only for the items that none of them reads.
  const rest = declaredRest ?? (combines(schema) || 'contains' in schema ? undefined : unevaluatedItems)
  if (!Array.isArray(tuple) || tuple.length === 0) {
    return rest === undefined
      ? own
      : { ...without(schema, 'additionalItems', 'unevaluatedItems'), items: rest }
  }
  // TypeBox 0.34 writes an empty list for a `Rest` that was not spread.
  const members = tuple.map(member => Array.isArray(member) ? {} : member)
  return { ...own, items: members, ...rest !== undefined && { additionalItems: rest } }
}

function withPatterns (schema: SchemaNode): SchemaNode {
  const own = withPattern(schema, unicodePattern)
  if (isNode(own.propertyNames)) own.propertyNames = withPattern(own.propertyNames, keyPattern)
  if (own.patternProperties === undefined) return own
  const entries = entriesOf(own, 'patternProperties').map(([pattern, value]) =>
    // Where the keys cannot be told, any key may have any value.
    keyPattern(pattern) === undefined ? ['', {}] : [keyPattern(pattern), value])
  return { ...own, patternProperties: Object.fromEntries(entries) }
}

function withPattern (schema: SchemaNode, repair: typeof unicodePattern): SchemaNode {
  const pattern = repair(schema.pattern ?? regExpsOf(schema)[0])
  return pattern === undefined ? without(schema, 'pattern') : { ...schema, pattern }
}

function withBounds (schema: SchemaNode): SchemaNode {
  const own = { ...schema }
  for (const [flag, bound] of Object.entries(BOUNDS)) {
    if (typeof own[flag] === 'boolean') delete own[flag]
    if (schema[flag] !== true || own[bound] === undefined) continue
    own[flag] = own[bound]
    delete own[bound]
  }
  return own
}

/** TypeBox 1 writes `Union([])` and `Intersect([])` with empty lists, which no draft allows. */
function withoutEmptyLists (schema: SchemaNode): SchemaNode {
  const isEmpty = (list: unknown): boolean => Array.isArray(list) && list.length === 0
  if ([schema.anyOf, schema.oneOf, schema.enum].some(isEmpty)) {
    return { ...keeping(schema, isAnnotation), not: {} }
  }
  const own = isEmpty(schema.allOf) ? without(schema, 'allOf') : schema
  return Array.isArray(own.enum) ? { ...own, enum: distinct(own.enum) } : own
}
