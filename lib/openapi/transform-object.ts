import { DEFAULT_SETTINGS } from '../context/settings.js'
import type { SchemaNode } from '../schema/node.js'
import { Components, nameTaken, schemasOf, type Document } from './components.js'
import { isRefusal, sharedEnvelopes } from './envelopes.js'

/** What @fastify/swagger passes to a `transformObject`. */
type TransformObjectInput<Object> = { openapiObject: Object } | { swaggerObject: Object }

interface HasSchema { schema?: SchemaNode }
interface Response extends HasSchema { content?: Record<string, HasSchema> }

/** A `transformObject` for @fastify/swagger: the envelopes that routes share become components. */
export function jsendTransformObject<Input extends TransformObjectInput<object>> (
  input: Input
): Input extends TransformObjectInput<infer Object> ? Object : never {
  const document = ('openapiObject' in input ? input.openapiObject : input.swaggerObject) as Document
  const components = Components.of(document)
  const schemas = schemasOf(document)
  for (const [name, schema] of components.added) if (schemas[name] !== schema) throw nameTaken(name)

  // For a `jsendTransform` that was not given the document.
  for (const shared of sharedEnvelopes(DEFAULT_SETTINGS)) components.share(...shared)
  const names = new Map<string, string>()

  function lift (schema: SchemaNode): SchemaNode {
    const text = components.fingerprint(schema)
    const wanted = components.shared.get(text)
    if (wanted === undefined) return schema
    if (!names.has(text)) {
      let name = wanted
      for (let count = 2; name in schemas; count++) name = `${wanted}${count}`
      const { description, ...own } = schema
      schemas[name] = own
      names.set(text, name)
    }
    return { $ref: components.prefix + names.get(text) }
  }

  for (const holder of refusalsOf(document, components.sharedTypes)) {
    const { anyOf, ...beside } = holder.schema!
    const members =
      new Map((anyOf ?? [beside]).map(lift).map(member => [JSON.stringify(member), member]))
    const [first, ...further] = members.values()
    holder.schema = further.length === 0 ? first! : { ...beside, anyOf: [first!, ...further] }
  }
  dropUnused(components, document, schemas)
  return document as never
}

/** Where the schemas of 4xx, 5xx and default responses stand. */
function refusalsOf ({ paths }: Document, mediaTypes: Set<string>): HasSchema[] {
  return Object.values(paths).flatMap(path => Object.values<{ responses?: object }>(path))
    .flatMap(operation => Object.entries(Object(operation.responses) as Record<string, Response>))
    .filter(([status]) => isRefusal(status))
    .flatMap(([, response]): HasSchema[] =>
      [response, ...Array.from(mediaTypes, type => response.content?.[type] ?? {})])
    .filter(holder => holder.schema !== undefined)
}

/** @fastify/swagger hides some routes only after their transform, and their entities must not show. */
function dropUnused (
  components: Components, document: Document, schemas: Record<string, SchemaNode>
): void {
  // Under any key, since a discriminator's `mapping` names components too.
  const namesIn = (text: string): string[] =>
    Array.from(text.matchAll(new RegExp(`"${components.prefix}([^"/]+)`, 'g')), ([, name]) => name!)
  const own = new Set<unknown>(components.added.values())
  const used = new Set(namesIn(JSON.stringify(document, (_key, value) => own.has(value) ? 0 : value)))
  for (const name of used) {
    for (const inner of namesIn(JSON.stringify(schemas[name] ?? {}))) used.add(inner)
  }
  for (const name of components.added.keys()) if (!used.has(name)) delete schemas[name]
}
