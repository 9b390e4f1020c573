import { getOrInsert } from '../core/collections.js'
import { InvalidEntity } from '../core/error-codes.js'
import { kComponent, kHoldsEntities, kRefersTo } from '../core/symbols.js'
import type { ApiVersion } from '../present/api-version.js'
import type { Component, ReferToComponent } from '../present/presentable.js'
import {
  isAnnotation, isNode, keeping, literalsOf, mapSchema, orNull, requiredOf, without, type SchemaNode
} from '../schema/node.js'
import { finishedReference, LOCAL, translate, type Dialect } from './dialect.js'
import { InlineSchemas, partNumbering, translateWithParts } from './inline.js'

type Schemas = Record<string, SchemaNode>

/** The parts of an OpenAPI or a Swagger 2.0 document that are used here. */
export interface Document {
  openapi?: string
  paths: object
  components?: { schemas?: Schemas }
  definitions?: Schemas
}

// By `paths`, since another `transformObject` may hand on a copy of the document.
const byDocument = new WeakMap<object, Components>()

/** The schemas that this package puts in one document under a name. */
export class Components {
  readonly dialect: Dialect
  /** Of a reference in the finished document. */
  readonly prefix: string
  /** What has been added to the document. */
  readonly added = new Map<string, SchemaNode>()
  /** The envelopes that many routes share, as text, each with its name. They stay inline for now. */
  readonly shared = new Map<string, string>()
  /** The media types under which they stand. */
  readonly sharedTypes = new Set(['application/json'])
  readonly entities = new EntityReferences(component => this.refer(component))
  /** Set for the document of one version, whose entities then have that version's fields. */
  version: ApiVersion | undefined
  readonly #inline: InlineSchemas
  readonly #schemas: Schemas
  readonly #identities = new Map<object, Set<string>>()
  /** Of the unnamed entities, by their identity. */
  readonly #numbers = new Map<object, number>()
  readonly #waiting: Component[] = []
  /** By a schema's own text. Translating is slow, and each route asks about the same few envelopes. */
  readonly #fingerprints = new Map<string, string>()

  static of (document: Document): Components {
    return getOrInsert(byDocument, document.paths, () => new Components(document))
  }

  private constructor (document: Document) {
    this.dialect =
      document.openapi === undefined ? '2.0' : document.openapi.startsWith('3.0') ? '3.0' : '3.1'
    this.prefix = finishedReference(LOCAL, this.dialect)
    this.#inline = new InlineSchemas(this.dialect, this.entities.summaries)
    this.#schemas = schemasOf(document)
  }

  /** Adds a component unless it is there, and gives the reference to it. */
  readonly refer = (component: Component): SchemaNode => {
    const { identity } = component
    const name = this.#nameOf(component)
    const names = this.#identities.get(identity) ?? new Set()
    if (!names.has(name)) {
      this.#identities.set(identity, names.add(name))
      // Defined in turn, and not inside each other, so that a long chain needs no deep stack.
      if (this.#waiting.push({ ...component, name }) === 1) this.#defineWaiting()
    }
    return { $ref: LOCAL + name }
  }

  /** Adds a schema under a name that is free, or that it has already. */
  addAnew (wanted: string, schema: SchemaNode): SchemaNode {
    const referring = this.entities.within(schema)
    let name = wanted
    for (let count = 2; !this.#tryAdd(name, referring); count++) name = `${wanted}${count}`
    return { $ref: LOCAL + name }
  }

  /** The schema of an entity or a list, as it is to stand in a route. */
  inline (schema: SchemaNode): SchemaNode {
    return this.#inline.write(this.entities.within(schema))
  }

  share (name: string, schema: object): void {
    const text = this.fingerprint(schema as SchemaNode)
    if (!this.shared.has(text)) this.shared.set(text, name)
  }

  /** A schema as text that is the same before and after @fastify/swagger has translated it. */
  fingerprint (schema: SchemaNode): string {
    const bare = ({ description, example, examples, $id, ...node }: SchemaNode): SchemaNode =>
      Object.fromEntries(Object.entries(mapSchema(node, bare)).sort(([a], [b]) => a < b ? -1 : 1))
    return getOrInsert(this.#fingerprints, JSON.stringify(schema), () =>
      JSON.stringify(bare(translate(schema, this.dialect))))
  }

  #nameOf ({ name, isUnnamed, identity }: Component): string {
    return isUnnamed ? name + getOrInsert(this.#numbers, identity, () => this.#numbers.size + 1) : name
  }

  #defineWaiting (): void {
    try {
      for (const { name, define } of this.#waiting) {
        const schema = this.entities.within(define(this.refer, this.version))
        if (!this.#tryAdd(name, schema)) throw nameTaken(name)
      }
    } finally {
      this.#waiting.length = 0
    }
  }

  /** Adds a schema, and its parts as `Name.1`, `Name.2`…, unless one of these names has another. */
  #tryAdd (name: string, schema: SchemaNode): boolean {
    const numberOf = partNumbering(schema)
    const { root, targets } = translateWithParts(schema, {
      dialect: this.dialect,
      summaries: this.entities.summaries,
      isInline: false,
      referenceTo: (_count, part) => `${LOCAL}${name}.${numberOf(part)}`
    })
    const texts = [...targets, [LOCAL + name, root] as const].map(([reference, node]) =>
      [reference.slice(LOCAL.length), JSON.stringify(this.#withFinishedReferences(node))] as const)
    const isNew = (key: string): boolean => !Object.hasOwn(this.#schemas, key)
    if (texts.some(([key, text]) => !isNew(key) && JSON.stringify(this.#schemas[key]) !== text)) {
      return false
    }
    // As text, they have lost TypeBox's symbols.
    for (const [key, text] of texts) {
      if (isNew(key)) this.added.set(key, this.#schemas[key] = JSON.parse(text))
    }
    return true
  }

  #withFinishedReferences (schema: SchemaNode): SchemaNode {
    if (schema.$ref !== undefined) return { $ref: finishedReference(schema.$ref, this.dialect) }
    return mapSchema(schema, inner => this.#withFinishedReferences(inner))
  }
}

export function schemasOf (document: Document): Schemas {
  if (document.openapi === undefined) return (document.definitions ??= {})
  return ((document.components ??= {}).schemas ??= {})
}

export function nameTaken (name: string): Error {
  const why = 'the document has another schema of this name. Rename one, as with `.named(…)`'
  return new InvalidEntity(`The entity '${name}'`, why)
}

// An app's schema may hold a named entity's `.schema`, which the document has as a component.

class EntityReferences {
  /** By reference, a summary of each entity: as much as tells it from others in a `oneOf`. */
  readonly summaries = new Map<string, SchemaNode>()

  constructor (private readonly refer: ReferToComponent) {}

  /** A copy of a schema, with references in place of the named entities whose `.schema` it holds. */
  readonly within = (schema: SchemaNode): SchemaNode => {
    // The entities that a large `.schema` refers to are components, which all routes share.
    if (kRefersTo in schema) return this.refer((schema[kRefersTo] as () => Component)())
    const component = componentOf(schema)
    if (component === undefined) {
      return withMapping(mapSchema(withoutEntityDefinitions(schema), this.within), schema)
    }

    const reference = this.refer(component)
    this.summaries.set(reference.$ref!, summaryOf(schema))
    const annotations = keeping(Object.fromEntries(Object.entries(schema)), isAnnotation)
    if (schema.nullable === true || [schema.type].flat().includes('null')) {
      return orNull({ ...annotations, ...reference })
    }
    // OpenAPI 3.0 and @fastify/swagger ignore whatever stands beside a `$ref`.
    return Object.keys(annotations).length === 0 ? reference : { ...annotations, allOf: [reference] }
  }

  /** As `within`, for a whole response. What is said beside an entity there is said of the response. */
  inResponse (schema: SchemaNode): SchemaNode {
    return this.within(componentOf(schema) ? keeping(schema, name => !isAnnotation(name)) : schema)
  }
}

/** The entity whose `.schema` this is, unless a copy has since made some of its fields optional. */
function componentOf (schema: SchemaNode): Component | undefined {
  const component = (schema.properties as { [kComponent]?: Component } | undefined)?.[kComponent]
  const promised = component && requiredOf(component.define(() => ({}), undefined))
  return promised?.every(key => requiredOf(schema).includes(key)) ? component : undefined
}

function withoutEntityDefinitions (schema: SchemaNode): SchemaNode {
  const holdsEntities = kHoldsEntities in Object(Object(schema.definitions).entities)
  return holdsEntities ? without(schema, 'definitions') : schema
}

function summaryOf (schema: SchemaNode): SchemaNode {
  const telling = ['type', 'nullable', 'const', 'enum', 'anyOf', 'properties', 'required']
  return mapSchema(keeping(schema, keyword => telling.includes(keyword)), summaryOf)
}

/** Without a `mapping`, a discriminator says that a component's tag is the component's name. */
function withMapping (copy: SchemaNode, { discriminator, oneOf }: SchemaNode): SchemaNode {
  if (!isNode(discriminator) || oneOf === undefined) return copy
  const entries = oneOf.flatMap((member, index) => {
    const { $ref } = copy.oneOf![index]!
    const tag = member.properties?.[String(discriminator.propertyName)]
    return $ref === undefined ? [] : tagsOf(tag ?? {}).map(literal => [literal, $ref])
  })
  if (entries.length === 0) return copy
  const mapping = { ...discriminator.mapping as object, ...Object.fromEntries(entries) }
  return { ...copy, discriminator: { ...discriminator, mapping } }
}

function tagsOf (schema: SchemaNode): unknown[] {
  return literalsOf(schema) ?? schema.anyOf?.flatMap(tagsOf) ?? []
}
