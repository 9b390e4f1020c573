import type { ValidateFunction } from 'ajv'
import type { FastifyRequest } from 'fastify'
import { jsonSchema } from '../errors/validation/json-schema/index.js'
import { bundle } from '../schema/bundle.js'
import { nodesOf } from '../schema/map-schema.js'
import type { SchemaNode } from '../schema/node.js'
import { portable } from '../schema/portable.js'
import type { GetShared } from '../schema/references.js'
import { kDescribe } from '../present/component.js'
import type { Component, Describable, Refer, View } from '../present/component.js'
import { newValidator } from '../present/validator.js'

/** Says where data is not what a schema promises, and how. It never quotes the data. */
export type Check = (data: unknown, request: FastifyRequest) => string | undefined

/** An entity with no name may refer to the app's shared schemas, which `getShared` gives. */
export function checkFor (source: Describable | SchemaNode, view: View, getShared: GetShared): Check {
  return compile(documentOf(source, view, getShared))
}

/** One schema with all that it refers to. Written out in place, entities could multiply. */
function documentOf (source: Describable | SchemaNode, view: View, getAppSchema: GetShared): SchemaNode {
  const ids = new Map<object, string>()
  const components = new Map<string, Component>()
  const refer: Refer = component => {
    if (!ids.has(component.identity)) ids.set(component.identity, `urn:entity:${ids.size}`)
    const $ref = ids.get(component.identity)!
    components.set($ref, component)
    return { $ref }
  }
  const defined = new Map<string, unknown>()
  const getShared: GetShared = id => {
    if (defined.has(id)) return defined.get(id)
    defined.set(id, components.get(id)?.define(refer, view.version) ?? getAppSchema(id))
    return defined.get(id)
  }

  const schema = kDescribe in source ? (source as Describable)[kDescribe](refer, view) : source
  const referenceTo = (count: number): string => `#/definitions/${count}`
  const { root, targets } = bundle(schema, { getShared, referenceTo })
  const definitions = Object.fromEntries(Array.from(targets.values(), (target, at) => [at + 1, target]))
  return portable({ allOf: [root], definitions })
}

function compile (schema: SchemaNode): Check {
  const validate: ValidateFunction = newValidator().compile(schema)
  const declared = new Set(nodesOf(schema).flatMap(node => Object.keys(node.properties ?? {})))
  return (value, request) => {
    if (validate(value)) return undefined
    // Ajv lists the faults of every branch of a union. This keeps those of the branch that was meant.
    const [fault] = jsonSchema.read(validate.errors as never, { request, part: 'body', schema, value })
    return `'${pathOf(fault!.path, value, declared)}' ${fault!.message}`
  }
}

/** The key of a record is data, such as an address, so it is shown as `*`. */
function pathOf (keys: unknown[], data: unknown, declared: Set<unknown>): string {
  let parent = data as Record<string, unknown> | undefined
  const steps = keys.map(key => {
    const isShown = Array.isArray(parent) || declared.has(key)
    parent = parent?.[key as string] as typeof parent
    return isShown ? key : '*'
  })
  return ['data', ...steps].join('.')
}
