import { dereference, membersOf } from './schemas.js'
import type { DescribedEnvelope, SchemaNode } from './schemas.js'

// The schemas that an app wrote for its own envelopes, as `keepEnvelopes` reads them.

type Status = DescribedEnvelope['status']

const STATUSES: unknown[] = ['success', 'fail', 'error']
const JSEND_KEYS = ['status', 'data', 'message', 'code']

/** The envelopes of a schema whose `status` allows nothing but JSend's statuses. */
export function handWrittenEnvelopes (
  declared: SchemaNode | undefined, getSchema: (id: string) => unknown
): DescribedEnvelope[] {
  return membersOf(declared, getSchema).flatMap(member => {
    const schema = dereference(member, getSchema)
    // If the schema declares no data, none leaves.
    const data = schema?.properties?.data ?? { type: 'null' }
    return statusesOf(schema).map(status => ({ status, data, schema: schema! }))
  })
}

/** Also true if `status` is any string, where the schema has `data` and no key but JSend's. */
export function hasEnvelopeShape (
  declared: SchemaNode | undefined, getSchema: (id: string) => unknown
): boolean {
  return membersOf(declared, getSchema).some(member => {
    const schema = dereference(member, getSchema)
    const { properties = {} } = schema ?? {}
    const isLoose = 'data' in properties && properties.status?.type === 'string' &&
      valuesOf(properties.status).length === 0 &&
      Object.keys(properties).every(key => JSEND_KEYS.includes(key))
    return isLoose || statusesOf(schema).length > 0
  })
}

function statusesOf (schema: SchemaNode | undefined): Status[] {
  const { status, data, message } = schema?.properties ?? {}
  const values = valuesOf(status)
  return (data ?? message) && values.every(value => STATUSES.includes(value)) ? values as Status[] : []
}

function valuesOf (schema: SchemaNode = {}): unknown[] {
  if ('const' in schema) return [schema.const]
  return schema.enum as unknown[] | undefined ?? schema.anyOf?.flatMap(valuesOf) ?? []
}
