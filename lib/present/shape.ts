import { mapSchema } from '../schema/map-schema.js'
import { childrenOf, isUnion, SchemaWalker } from '../schema/walker.js'
import type { Located } from '../schema/references.js'
import type { SchemaNode } from '../schema/node.js'
import { withoutLocalReferences } from '../schema/embed.js'
import { kHasConditions } from './component.js'
import { assertSettled, DataFault, spreadIfList, within } from './data-fault.js'
import { isoText } from './dates.js'
import { Variant } from './variant.js'

/** Gives a value the shape of its schema: Dates and bigints as text, and no undeclared property. */
export type Shape = (value: unknown) => unknown

type Fields = Record<string, unknown>

const shapes = new WeakMap<SchemaNode, Shape>()

/** Throws if the schema refers to one that it does not hold, since nothing could be left out by that. */
export function shapeOf (declared: SchemaNode): Shape {
  let shape = shapes.get(declared)
  if (shape === undefined) {
    refuseUnholdable(declared)
    const schema = withoutLocalReferences(declared)
    const byId = schemasById(schema)
    shape = new Shaper(new SchemaWalker(id => byId.get(id))).shapeFor([{ schema }])
    shapes.set(declared, shape)
  }
  return shape
}

function refuseUnholdable (schema: SchemaNode): SchemaNode {
  if (kHasConditions in Object(schema.properties)) {
    throw new Error("an entity's `.schema` does not apply its conditions: use the entity, or listOf")
  }
  if (schema.type === 'Date' || schema.type === 'bigint') {
    throw new Error(`JSON has no ${schema.type}: use a string schema, under which it becomes text`)
  }
  return mapSchema(schema, refuseUnholdable)
}

function schemasById (root: SchemaNode): Map<unknown, SchemaNode> {
  const byId = new Map<unknown, SchemaNode>()
  const references: string[] = []
  function collect (schema: SchemaNode): SchemaNode {
    byId.set(schema.$id, schema)
    if (schema.$ref !== undefined) references.push(schema.$ref)
    return mapSchema(schema, collect)
  }
  collect(root)
  const foreign = references.find(reference => !byId.has(reference.split('#')[0]))
  if (foreign === undefined) return byId
  if (foreign.startsWith('#')) throw new Error(`the reference '${foreign}' leads nowhere`)
  throw new Error(`the reference '${foreign}' cannot be followed: give the schema itself`)
}

class Shaper {
  readonly #known = new Map<SchemaNode, Shape>()

  constructor (private readonly walker: SchemaWalker) {}

  /** The shape of a value to which all these schemas apply. */
  shapeFor (schemas: Located[]): Shape {
    if (schemas.length !== 1) return this.#compile(schemas)
    const { schema } = schemas[0]!
    if (!this.#known.has(schema)) this.#known.set(schema, this.#compile(schemas))
    return this.#known.get(schema)!
  }

  #compile (schemas: Located[]): Shape {
    const common = this.walker.flatten(schemas)
    const variants = common.filter(({ schema }) => isUnion(schema))
      .reduce((all, union) => all.flatMap(some =>
        this.walker.branchesOf(union).map(branch => [...some, ...branch])), [common])
      .map(variant => new Variant(variant))
    const takesText = variants.some(variant => variant.types.includes('string'))
    const isStructured = !takesText && variants.every(variant => !variant.isAny) &&
      variants.some(({ types }) => types.includes('object') || types.includes('array'))

    return given => {
      // It may be JSON that was encoded twice, with all that the schema would have left out.
      if (isStructured && typeof given === 'string') {
        throw new DataFault('its schema does not allow text')
      }
      if (typeof given === 'bigint') return takesText ? String(given) : given
      if (typeof given !== 'object' || given === null) return given
      if (given instanceof Date) return takesText ? isoText(given) : given
      assertSettled(given)
      const { toJSON } = given as { toJSON?: unknown }
      const value = spreadIfList(typeof toJSON === 'function' ? toJSON.call(given) : given)
      if (typeof value !== 'object' || value === null) return value

      const variant = Variant.bestFor(variants, value)
      if (variant === undefined) {
        throw new DataFault(`its schema does not allow ${Array.isArray(value) ? 'a list' : 'an object'}`)
      }
      return variant.isAny ? value : this.#copy(variant, value as Fields)
    }
  }

  #copy (variant: Variant, value: Fields): unknown {
    if (Array.isArray(value)) {
      const length = Math.min(value.length, variant.mostItems)
      return Array.from({ length }, (_item, index) => this.#shapeAt(variant, value, String(index)))
    }
    let copy: Fields = {}
    for (const key of variant.keysOf(value)) {
      const shaped = this.#shapeAt(variant, value, key)
      // Assigning to `__proto__` would set the prototype.
      if (key === '__proto__') copy = { ...copy, [key]: shaped }
      else copy[key] = shaped
    }
    return copy
  }

  #shapeAt ({ schemas, declared, shapeByKey }: Variant, parent: Fields, key: string): unknown {
    let shape = Array.isArray(parent) ? undefined : shapeByKey.get(key)
    if (shape === undefined) {
      shape = this.shapeFor(schemas.flatMap(located => childrenOf(located, parent, key)))
      // Other keys come from the data, and have no bound.
      if (declared.includes(key) && !Array.isArray(parent)) shapeByKey.set(key, shape)
    }
    try {
      return shape(parent[key])
    } catch (error) {
      throw within(error, key, parent[key])
    }
  }
}
