// The schemas of envelopes: it builds them, and recognises them among a route's response schemas.
import type { ObjectOptions, TSchema } from '@sinclair/typebox'
import type { Envelope } from '../../types/envelope.js'
import type { AnyData, EnvelopeSchema } from '../../types/schemas.js'
import { kEnvelopeSchema, kTypeBoxKind, kTypeBoxOptional } from '../core/symbols.js'
import { isJsonSchema, literalsOf, type SchemaNode } from '../schema/node.js'
import { follow } from '../schema/references.js'
import { invalidArgument } from './values.js'

type Status = Envelope['status']

// TypeBox's own marks. The three schemas are written out with them, and tested against its
// builders, because loading TypeBox would cost every app a tenth of a second at start-up.

const SHAPES = ['success:status,data', 'fail:status,data', 'error:status,message,code,data']

export interface DescribedEnvelope {
  status: Status
  data: SchemaNode
  /** The schema of the whole envelope. */
  schema: SchemaNode
}

/** The schema of `{ status: 'success', data }`. Without `data`, any value passes whole. */
export function SuccessSchema<Data extends object = AnyData> (
  data?: Data, options?: ObjectOptions
): EnvelopeSchema<'success', Data> {
  return envelopeSchema('success', { data: dataSchema(data) }, options)
}

/** The schema of `{ status: 'fail', data }`. Without `data`, any value passes whole. */
export function FailSchema<Data extends object = AnyData> (
  data?: Data, options?: ObjectOptions
): EnvelopeSchema<'fail', Data> {
  return envelopeSchema('fail', { data: dataSchema(data) }, options)
}

/** The schema of `{ status: 'error', message, code?, data? }`. */
export function ErrorSchema<Data extends object = AnyData> (
  data?: Data, options?: ObjectOptions
): EnvelopeSchema<'error', Data> {
  return envelopeSchema('error', {
    message: { [kTypeBoxKind]: 'String', type: 'string' },
    code: { [kTypeBoxKind]: 'Integer', [kTypeBoxOptional]: 'Optional', type: 'integer' },
    data: { ...dataSchema(data), [kTypeBoxOptional]: 'Optional' }
  }, options)
}

/** The envelopes that a response schema describes: none if it describes the data alone. */
export function describedEnvelopes (
  schema: SchemaNode | undefined, getSchema: (id: string) => unknown
): DescribedEnvelope[] {
  const target = dereference(schema, getSchema)
  return membersOf(schema, getSchema).flatMap(member => {
    const resolved = dereference(member, getSchema)
    const isShared = target !== schema || resolved !== member
    const status = markOf(resolved) ?? (isShared ? statusByShape(resolved) : undefined)
    if (status === undefined) return []
    return [{ status, data: resolved!.properties!.data!, schema: resolved! }]
  })
}

/** The branches of a union, or else the schema itself. */
function membersOf (
  schema: SchemaNode | undefined, getSchema: (id: string) => unknown
): Array<SchemaNode | undefined> {
  const target = dereference(schema, getSchema)
  // In builders such as Yup's, these are methods.
  return [target?.anyOf, target?.oneOf].find(Array.isArray) ?? [schema]
}

function markOf (schema: object | undefined): Status | undefined {
  return (schema as { [kEnvelopeSchema]?: Status } | undefined)?.[kEnvelopeSchema]
}

// `addSchema` stores a copy without symbols, so a shared schema is known by its exact shape.
function statusByShape (schema: SchemaNode | undefined): Status | undefined {
  const properties = schema?.properties ?? {}
  const status = properties.status?.const
  const shape = `${status}:${Object.keys(properties)}`
  return SHAPES.includes(shape) ? status as Status : undefined
}

/** Follows a `$ref` to a whole shared schema. */
export function dereference (
  schema: SchemaNode | undefined, getSchema: (id: string) => unknown
): SchemaNode | undefined {
  if (typeof schema?.$ref !== 'string') return schema
  const target = follow({ schema }, getSchema)
  return target?.parent === undefined && target?.schema !== schema ? target?.schema : undefined
}

function envelopeSchema<Kind extends Status, Data> (
  status: Kind, properties: object, options: ObjectOptions | undefined
): EnvelopeSchema<Kind, Data> {
  const schema: object = {
    ...options,
    [kEnvelopeSchema]: status,
    [kTypeBoxKind]: 'Object',
    type: 'object',
    required: ['status', status === 'error' ? 'message' : 'data'],
    properties: { status: { [kTypeBoxKind]: 'Literal', const: status, type: 'string' }, ...properties }
  }
  return schema as EnvelopeSchema<Kind, Data>
}

function dataSchema (data: unknown = { [kTypeBoxKind]: 'Unknown' }): TSchema {
  if (isJsonSchema(data)) return data
  throw invalidArgument("An envelope's data schema", 'a TypeBox or JSON schema', data)
}

// The schemas that an app wrote for its own envelopes, as `keepEnvelopes` reads them.

type GetSchema = (id: string) => unknown
type Properties = Record<string, SchemaNode>

const STATUSES: unknown[] = ['success', 'fail', 'error']
const JSEND_KEYS = ['status', 'data', 'message', 'code']

/** The envelopes of a schema whose `status` allows nothing but JSend's statuses. */
export function handWrittenEnvelopes (
  declared: SchemaNode | undefined, getSchema: GetSchema
): DescribedEnvelope[] {
  return membersOf(declared, getSchema).flatMap(member => {
    const properties = propertiesOf(member, getSchema)
    // If the schema declares no data, none leaves.
    const { data = { type: 'null' } } = properties
    return statusesOf(properties, getSchema)
      .map(status => ({ status, data, schema: dereference(member, getSchema)! }))
  })
}

/** Also true if `status` is any string, where the schema has `data` and no key but JSend's. */
export function hasEnvelopeShape (declared: SchemaNode | undefined, getSchema: GetSchema): boolean {
  return membersOf(declared, getSchema).some(member => {
    const properties = propertiesOf(member, getSchema)
    const isLoose = 'data' in properties && properties.status?.type === 'string' &&
      valuesOf(properties.status, getSchema).length === 0 &&
      Object.keys(properties).every(key => JSEND_KEYS.includes(key))
    return isLoose || statusesOf(properties, getSchema).length > 0
  })
}

function propertiesOf (declared: SchemaNode | undefined, getSchema: GetSchema): Properties {
  const { allOf = [], properties } = dereference(declared, getSchema) ?? {}
  return Object.assign({}, ...allOf.map(part => propertiesOf(part, getSchema)), properties)
}

function statusesOf ({ status, data, message }: Properties, getSchema: GetSchema): Status[] {
  const values = valuesOf(status, getSchema)
  return (data ?? message) && values.every(value => STATUSES.includes(value)) ? values as Status[] : []
}

function valuesOf (declared: SchemaNode | undefined, getSchema: GetSchema): unknown[] {
  const schema = dereference(declared, getSchema) ?? {}
  return literalsOf(schema) ?? schema.anyOf?.flatMap(member => valuesOf(member, getSchema)) ?? []
}
