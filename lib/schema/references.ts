// The one reader of `$ref`. Whatever needs to know where a reference leads asks here.
import {
  asNode, isNode, nodesOf, SUBSCHEMA_MAP_KEYWORDS, subschemasOf, type SchemaNode
} from './node.js'

/** A schema, with those around it, on which the meaning of its references depends. */
export interface Located {
  schema: SchemaNode
  parent?: Located | undefined
}

/** Gives a schema that the app has shared under an `$id`, as Fastify's `getSchema` does. */
export type GetShared = (id: string) => unknown

/** What a `$ref` leads to; `undefined` if the schema has none, or it leads nowhere. */
export function follow (from: Located, getShared?: GetShared): Located | undefined {
  const { $ref } = from.schema
  if (typeof $ref !== 'string') return undefined
  const [id, fragment = ''] = $ref.split('#')
  const starts = id ? [findId(from, id, getShared) ?? []].flat() : documentsAround(from)
  for (const start of starts) {
    const target = fragment === '' || fragment.startsWith('/')
      ? atPointer(start, fragment)
      : namedIn(start).get(`#${fragment}`)
    if (target !== undefined) return target
  }
  return undefined
}

/**
 * As `follow`, for a schema that describes output by its static type. TypeBox 1 writes `This` as
 * `#`, which a validator takes for the whole schema, but its type is the nearest object's.
 */
export function followAsTyped (from: Located, getShared?: GetShared): Located | undefined {
  const isObject = ({ schema }: Located): boolean => schema['~kind'] === 'Object'
  const self = from.schema['~kind'] === 'This' ? ancestryOf(from).find(isObject) : undefined
  return self ?? follow(from, getShared)
}

export function hasReferences (schema: SchemaNode): boolean {
  return nodesOf(schema).some(node => node.$ref !== undefined)
}

/** Whether a schema refers to a place in its own document, and not to a schema by its `$id`. */
export function hasLocalReference ({ $ref }: SchemaNode): boolean {
  return typeof $ref === 'string' && $ref.startsWith('#')
}

/** A schema and those around it, the nearest first. */
export function ancestryOf (located: Located): Located[] {
  const ancestry: Located[] = []
  for (let link: Located | undefined = located; link; link = link.parent) ancestry.push(link)
  return ancestry
}

/**
 * Where `#` may start: the nearest schema that is a document, and then the further ones. Last come
 * the others, since a schema with `definitions` is often put inside another as it is.
 */
function documentsAround (from: Located): Located[] {
  const isDocument = ({ schema: { $id, $schema }, parent }: Located): boolean =>
    !parent || typeof $schema === 'string' || (typeof $id === 'string' && !$id.startsWith('#'))
  const ancestry = ancestryOf(from)
  return [...ancestry.filter(isDocument), ...ancestry.filter(link => !isDocument(link))]
}

/** The nearest wins, since two modules in one schema may each define a `Node`. */
function findId (from: Located, id: string, getShared: GetShared | undefined): Located | undefined {
  const ancestry = ancestryOf(from)
  for (const link of ancestry) {
    if (link.schema.$id === id) return link
    const defined = defsOf(link.schema).find(part => isNode(part) && part.$id === id)
    if (defined !== undefined) return { schema: defined as SchemaNode, parent: link }
  }
  const shared = getShared?.(id)
  return namedIn(ancestry.at(-1)!).get(id) ?? (isNode(shared) ? { schema: shared } : undefined)
}

/** Hidden `$defs`, as in a large entity's `.schema`, are for TypeBox alone. */
function defsOf (schema: SchemaNode): unknown[] {
  const isVisible = Object.prototype.propertyIsEnumerable.call(schema, '$defs')
  return isVisible ? Object.values({ ...schema.$defs as object }) : []
}

const namedByRoot = new WeakMap<SchemaNode, Map<unknown, Located>>()

/** The schemas inside one, by their `$id`, or by `#` and their anchor. */
function namedIn (root: Located): Map<unknown, Located> {
  let named = namedByRoot.get(root.schema)
  if (named !== undefined) return named
  namedByRoot.set(root.schema, named = new Map())
  const found = new Map([[root.schema, root]])
  // A Map's iterator also visits what is added on the way.
  for (const [schema, located] of found) {
    const name = typeof schema.$anchor === 'string' ? `#${schema.$anchor}` : schema.$id
    if (!named.has(name)) named.set(name, located)
    for (const part of subschemasOf(schema)) {
      if (!found.has(part)) found.set(part, { schema: part, parent: located })
    }
  }
  return named
}

function atPointer (start: Located, pointer: string): Located | undefined {
  let located = start
  let value: unknown = start.schema
  for (const key of pointer.split('/').slice(1).map(keyOf)) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined
    const isHolder = value === located.schema && SUBSCHEMA_MAP_KEYWORDS.includes(key)
    value = (value as SchemaNode)[key]
    if (typeof value === 'boolean') value = asNode(value)
    if (isNode(value) && !isHolder) located = { schema: value, parent: located }
  }
  return value === located.schema ? located : undefined
}

/** In a URI a pointer is percent-encoded (RFC 6901, section 6), though not every library does so. */
function keyOf (segment: string): string {
  try {
    return unescapePointer(decodeURIComponent(segment))
  } catch {
    return unescapePointer(segment)
  }
}

// JSON Pointers (RFC 6901), and their segments.

export function escapePointer (key: string): string {
  return key.replaceAll('~', '~0').replaceAll('/', '~1')
}

export function unescapePointer (segment: string): string {
  return segment.replaceAll('~1', '/').replaceAll('~0', '~')
}

/** A JSON Pointer as the fragment of a URI (RFC 6901, section 6). */
export function pointerFragment (path: string[]): string {
  const pointer = path.map(key => `/${escapePointer(key)}`).join('')
  // Half of a surrogate pair has no UTF-8, and `encodeURI` would throw.
  return `#${encodeURI(pointer.replace(/\p{Surrogate}/gu, '\uFFFD')).replaceAll('#', '%23')}`
}
