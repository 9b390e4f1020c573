// The schemas of the envelopes that a route can send under one status.
import { REFUSES_BODIES, type FailDeclaration } from '../context/endpoint.js'
import type { Settings } from '../context/settings.js'
import { kDescribesFaults } from '../core/symbols.js'
import { mediaTypeFor } from '../envelope/format.js'
import { describedEnvelopes, hasEnvelopeShape, type DescribedEnvelope } from '../envelope/schemas.js'
import { requiredOf, type SchemaNode } from '../schema/node.js'
import { embeddable } from '../schema/standard-schema.js'
import type { Components } from './components.js'

export interface ResponseContext {
  settings: Settings
  /** The status of a validation failure, if the route validates anything. */
  validationKey: string | undefined
  /** The declared failures of an endpoint; `undefined` for any other route. */
  fails: FailDeclaration[] | undefined
  isSwagger2: boolean
  /** `undefined` if the transform was not given the document. */
  components: Components | undefined
  getSchema (id: string): unknown
}

/** One body that a response may have. */
export type Member = [mediaType: string, schema: object]

/** The envelopes that are the same on every route. A format may give two of them one shape. */
export function sharedEnvelopes (settings: Settings): Array<[name: string, schema: object]> {
  const { schemas } = settings.writer
  return [
    ['JSendError', schemas.error({})],
    ['JSendValidationFail', schemas.fail(faultsSchema(settings))],
    ['JSendFail', schemas.fail({})]
  ]
}

/** For each media type, the schema of all that can be sent under one key of a route's `response`. */
export function envelopesFor (
  key: string, body: SchemaNode | undefined, context: ResponseContext, byHand: Member[] = []
): Map<string, object> {
  const members = [...byHand, ...membersFor(key, body, context)]
  const types = new Set(members.map(([mediaType]) => mediaType))
  return new Map(Array.from(types, type => {
    const schemas = members.filter(([mediaType]) => mediaType === type).map(([, schema]) => schema)
    // Swagger 2.0 cannot say "any of", so it gets the first, which is the likeliest.
    return [type, schemas.length > 1 && !context.isSwagger2 ? { anyOf: schemas } : schemas[0]!]
  }))
}

function membersFor (key: string, body: SchemaNode | undefined, context: ResponseContext): Member[] {
  const { settings, components, getSchema, isSwagger2 } = context
  const { writer } = settings
  const described = describedEnvelopes(body, getSchema)
  if (settings.keepsEnvelopes && described.length === 0 && hasEnvelopeShape(body, getSchema)) {
    // The plugin's own answers to errors reach the same status.
    const own = key.startsWith('2') ? [] : membersFor(key, undefined, context)
    return [['application/json', body!], ...own]
  }

  const referring = (schema: SchemaNode | undefined): SchemaNode | undefined =>
    (schema && components?.entities.inResponse(schema)) ?? schema
  const plain = described.length === 0 ? referring(body) : undefined
  const dataOf = (status: DescribedEnvelope['status']): SchemaNode | undefined =>
    referring(described.find(envelope => envelope.status === status)?.data)
  const around = (status: DescribedEnvelope['status'], data: object): Member =>
    [mediaTypeFor(writer, status), writer.schemas[status](data)]

  const success = dataOf('success') ?? plain
  if (key.startsWith('2')) return [around('success', success ?? {})]
  const declared = failsAt(key, context)
    .map((fail): Member => [mediaTypeFor(writer, 'fail'), declaredSchema(fail, context)])
  if (key.startsWith('5')) return [...declared, around('error', dataOf('error') ?? plain ?? {})]
  if (key === 'default' && isSwagger2) return [around('error', {})]

  // An endpoint says how it fails, and an untyped `fail` would swallow those types in a client.
  const failData = dataOf('fail') ?? plain ?? (context.fails === undefined ? {} : undefined)
  const typedFails = [...declared, ...failData ? [around('fail', failData)] : []]
  const ownFails = ownFailData(key, context).map(data => around('fail', data))

  // A schema binds only what the handler sends. Thrown errors reach the same status unfiltered.
  return [
    ...(key === 'default' && success ? [around('success', success)] : []),
    ...(isSwagger2 ? [...typedFails, ...ownFails] : [...ownFails, ...typedFails]),
    around('error', dataOf('error') ?? {})
  ]
}

/** The data of the fails that the plugin itself sends under a 4xx. */
function ownFailData (key: string, { settings, validationKey, fails }: ResponseContext): object[] {
  const isEndpoint = fails !== undefined
  const hasFaults = key === validationKey || (isEndpoint && REFUSES_BODIES.includes(key))
  // `clientErrors: 'fail'` sends `{ message }`, which faults with no details look like.
  const hasMessage = isEndpoint && settings.clientErrors === 'fail'
  const isAlike = !settings.sendsDetails && !settings.listsFaults
  return [
    ...hasFaults ? [faultsSchema(settings)] : [],
    ...hasMessage && !(hasFaults && isAlike) ? [FIELD_MESSAGES] : []
  ]
}

export function failsAt (key: string, { fails = [] }: ResponseContext): FailDeclaration[] {
  return fails.filter(({ statusCode }) => String(statusCode) === key)
}

function declaredSchema (fail: FailDeclaration, { settings, components }: ResponseContext): object {
  const { code, description, schema } = fail
  const envelope = {
    ...settings.writer.schemas.fail(withCodeAtTopOnly(embeddable(schema))),
    ...description !== undefined && { description }
  }
  const words = code.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []
  const name = words.map(word => word[0]!.toUpperCase() + word.slice(1).toLowerCase()).join('')
  return components?.addAnew(`${name}Fail`, envelope) ?? envelope
}

/** Where a failure's data refers to itself, it means the data as declared, which has no `code`. */
function withCodeAtTopOnly (schema: SchemaNode): SchemaNode {
  const { $id, ...top } = schema
  if ($id === undefined) return schema
  const { code, ...properties } = top.properties!
  const data = { ...schema, properties, required: requiredOf(top).filter(key => key !== 'code') }
  return { ...top, $defs: { ...top.$defs as object, [String($id)]: data } }
}

// The data of a `fail` that has something to say of each field.

const FIELD_MESSAGES = {
  type: 'object',
  description: 'A message for each invalid field.',
  additionalProperties: { type: 'string' }
}

const FIELD_DETAILS = {
  type: 'object',
  description: 'The faults of each invalid field.',
  additionalProperties: {
    type: 'array',
    items: {
      type: 'object',
      required: ['code', 'message', 'params'],
      properties: {
        code: { type: 'string' },
        message: { type: 'string' },
        params: { type: 'object', additionalProperties: true }
      }
    }
  }
}

/** Of a request that broke its schema, or whose body was refused. */
function faultsSchema ({ sendsDetails }: Settings): object {
  return { ...sendsDetails ? FIELD_DETAILS : FIELD_MESSAGES, [kDescribesFaults]: true }
}

// The keys of a route's `response`, in lower case: `404`, `4xx` or `default`.

export function isRefusal (key: string): boolean {
  return !/^[123]/.test(key)
}

/** The first status of a range; `NaN` for `default`. */
export function statusOf (key: string): number {
  return Number(key.replace('xx', '00'))
}
