import { dereference, membersOf } from './schemas.js'
import type { DescribedEnvelope } from './schemas.js'
import type { SchemaNode } from '../schema/node.js'

// The schemas that an app wrote for its own envelopes, as `keepEnvelopes` reads them.

type Status = DescribedEnvelope['status']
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
  if ('const' in schema) return [schema.const]
  if (Array.isArray(schema.enum)) return schema.enum
  return schema.anyOf?.flatMap(member => valuesOf(member, getSchema)) ?? []
}
