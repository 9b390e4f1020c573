import { bundle } from '../../schema/bundle.js'
import { nodesOf } from '../../schema/map-schema.js'
import type { SchemaNode } from '../../schema/node.js'
import { kHasConditions } from '../component.js'
import { Filter } from './filter.js'
import { Forms } from './form.js'
import { isScalar, scalarUnder } from './plain.js'

/** Holds values to one schema. */
export interface Shape {
  /**
   * A copy with Dates and bigints as text, and with no undeclared property. If a union has no branch
   * for a part of it, `onDoubt` is called with `context`.
   */
  apply<Context> (value: unknown, onDoubt?: (context: Context) => void, context?: Context): unknown
  allowsNull: boolean
  /** Whether the schema allows no value at all. */
  isNever: boolean
}

const shapes = new WeakMap<SchemaNode, Shape>()

/** Throws if the schema refers to one that it does not hold, since nothing could be left out by that. */
export function shapeOf (schema: SchemaNode): Shape {
  let shape = shapes.get(schema)
  if (shape === undefined) shapes.set(schema, shape = compile(schema))
  return shape
}

function compile (schema: SchemaNode): Shape {
  nodesOf(schema).forEach(refuseUnholdable)
  const { root, targets, unresolved: [lost] } = bundle(schema)
  if (lost?.startsWith('#')) throw new Error(`the reference '${lost}' leads nowhere`)
  if (lost) throw new Error(`the reference '${lost}' cannot be followed: give the schema itself`)

  const form = new Forms(targets).of([root])
  return {
    allowsNull: form.allows('null'),
    isNever: form.isNever,
    apply (value, onDoubt, context) {
      if (isScalar(value)) return scalarUnder(form, value)
      const filter = new Filter(targets.size > 0)
      const copy = filter.apply(form, value)
      if (filter.isDoubtful) onDoubt?.(context!)
      return copy
    }
  }
}

function refuseUnholdable ({ type, properties = {} }: SchemaNode): void {
  if (kHasConditions in properties) {
    throw new Error("an entity's `.schema` does not apply its conditions: use the entity, or listOf")
  }
  if (type === 'Date' || type === 'bigint') {
    throw new Error(`JSON has no ${type}: use a string schema, under which it becomes text`)
  }
}
