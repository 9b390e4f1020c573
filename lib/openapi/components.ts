import { mapSchema } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'
import { InvalidEntity } from '../options/misuse.js'
import { kComponent } from '../present/component.js'
import type { Component } from '../present/component.js'
import { translate } from './dialect.js'
import type { Dialect } from './dialect.js'

type Schemas = Record<string, SchemaNode>

/** The parts of an OpenAPI or a Swagger 2.0 document that are used here. */
export interface Document {
  openapi?: string
  paths: object
  components?: { schemas?: Schemas }
  definitions?: Schemas
}

// @fastify/swagger turns this into the document's own prefix.
const LOCAL = '#/definitions/'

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
  readonly #schemas: Schemas
  readonly #identities = new Map<object, Set<string>>()
  readonly #waiting: Component[] = []

  static of (document: Document): Components {
    let components = byDocument.get(document.paths)
    if (components === undefined) byDocument.set(document.paths, components = new Components(document))
    return components
  }

  private constructor (document: Document) {
    this.dialect =
      document.openapi === undefined ? '2.0' : document.openapi.startsWith('3.0') ? '3.0' : '3.1'
    this.prefix = this.dialect === '2.0' ? LOCAL : '#/components/schemas/'
    this.#schemas = schemasOf(document)
  }

  /** Adds a component unless it is there, and gives the reference to it. */
  readonly refer = (component: Component): SchemaNode => {
    const { name, identity } = component
    const names = this.#identities.get(identity) ?? new Set()
    if (!names.has(name)) {
      this.#identities.set(identity, names.add(name))
      // Defined in turn, and not inside each other, so that a long chain needs no deep stack.
      if (this.#waiting.push(component) === 1) this.#defineWaiting()
    }
    return { $ref: LOCAL + name }
  }

  /** Adds a schema under a name that is free, or that it has already. */
  addAnew (wanted: string, schema: SchemaNode): SchemaNode {
    const finished = this.#finish(schema, wanted)
    let name = wanted
    for (let count = 2; !this.#tryAdd(name, finished); count++) name = `${wanted}${count}`
    return { $ref: LOCAL + name }
  }

  /** A copy of a schema, with references in place of the named entities whose `.schema` it holds. */
  withReferences (schema: SchemaNode): SchemaNode {
    const component: Component | undefined = Object(schema.properties)[kComponent]
    return component ? this.refer(component) : mapSchema(schema, inner => this.withReferences(inner))
  }

  share (name: string, schema: object): void {
    const text = this.fingerprint(schema as SchemaNode)
    if (!this.shared.has(text)) this.shared.set(text, name)
  }

  /** A schema as text that is the same before and after @fastify/swagger has translated it. */
  fingerprint (schema: SchemaNode): string {
    const bare = ({ description, example, examples, $id, ...node }: SchemaNode): SchemaNode =>
      Object.fromEntries(Object.entries(mapSchema(node, bare)).sort(([a], [b]) => a < b ? -1 : 1))
    return JSON.stringify(bare(translate(schema, this.dialect)))
  }

  #defineWaiting (): void {
    try {
      for (const { name, define } of this.#waiting) {
        if (!this.#tryAdd(name, this.#finish(define(this.refer), name))) throw nameTaken(name)
      }
    } finally {
      this.#waiting.length = 0
    }
  }

  #tryAdd (name: string, schema: SchemaNode): boolean {
    if (Object.hasOwn(this.#schemas, name)) {
      return JSON.stringify(this.#schemas[name]) === JSON.stringify(schema)
    }
    this.added.set(name, this.#schemas[name] = schema)
    return true
  }

  /** Translates a schema. A part of it that refers to itself by an `$id` becomes a component too. */
  #finish (root: SchemaNode, owner: string): SchemaNode {
    const text = JSON.stringify(root)
    const names = new Map<unknown, string>()
    const nameOf =
      (id: unknown): string => names.get(id) ?? names.set(id, `${owner}.${names.size + 1}`).get(id)!
    const isReferredTo = (id: unknown): boolean => text.includes(`"$ref":${JSON.stringify(id)}`)

    const visit = ({ $id, $schema, $defs, ...node }: SchemaNode): SchemaNode => {
      for (const definition of Object.values<SchemaNode>(Object($defs))) visit(definition)
      const { $ref } = node
      if ($ref?.startsWith(LOCAL)) return { $ref: this.prefix + $ref.slice(LOCAL.length) }
      if ($ref !== undefined) return { $ref: this.prefix + nameOf($ref) }
      if (!isReferredTo($id)) return mapSchema(node, visit)
      this.#tryAdd(nameOf($id), plain(translate(mapSchema(node, visit), this.dialect)))
      return { $ref: this.prefix + nameOf($id) }
    }
    return plain(translate(visit(this.withReferences({ ...root })), this.dialect))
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

// Without TypeBox's symbols.
function plain (schema: SchemaNode): SchemaNode {
  return JSON.parse(JSON.stringify(schema))
}
