import type { Format } from '../../types/format.js'
import { hasEnvelopeShape } from '../envelope/hand-written.js'
import { describedEnvelopes } from '../envelope/schemas.js'
import type { DescribedEnvelope } from '../envelope/schemas.js'
import { embeddable } from '../schema/embed.js'
import { requiredOf } from '../schema/keywords.js'
import type { SchemaNode } from '../schema/node.js'
import type { Settings } from '../options/settings.js'
import type { FailDeclaration } from '../present/endpoint.js'
import { REFUSES_BODIES } from '../present/endpoint.js'
import type { Components } from './components.js'

export interface Context {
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

const FIELD_MESSAGES = {
  type: 'object',
  description: 'A message for each invalid field.',
  additionalProperties: { type: 'string' }
}

/** The envelopes that are the same on every route. A format may give two of them one shape. */
export function sharedEnvelopes (schemas: Format['schemas']): Array<[name: string, schema: object]> {
  return [
    ['JSendError', schemas.error({})],
    ['JSendValidationFail', schemas.fail(FIELD_MESSAGES)],
    ['JSendFail', schemas.fail({})]
  ]
}

/** The schema of every envelope that can be sent under one key of a route's `response`. */
export function envelopesFor (key: string, body: SchemaNode | undefined, context: Context): object {
  const { settings, validationKey, components, getSchema } = context
  const { schemas } = settings.writer
  const described = describedEnvelopes(body, getSchema)
  if (settings.keepsEnvelopes && described.length === 0 && hasEnvelopeShape(body, getSchema)) {
    if (key.startsWith('2') || context.isSwagger2) return body!
    // The plugin's own answers to errors reach the same status.
    const own: SchemaNode = { ...envelopesFor(key, undefined, context) }
    return { anyOf: [body, ...own.anyOf ?? [own]] }
  }

  const referring = (schema: SchemaNode | undefined): SchemaNode | undefined =>
    (schema && components?.entities.inResponse(schema)) ?? schema
  const plain = described.length === 0 ? referring(body) : undefined
  const dataOf = (status: DescribedEnvelope['status']): SchemaNode | undefined =>
    referring(described.find(envelope => envelope.status === status)?.data)

  const success = dataOf('success') ?? plain
  if (key.startsWith('2')) return schemas.success(success ?? {})
  const declared = failsAt(key, context).map(fail => declaredSchema(fail, context))
  if (key.startsWith('5')) {
    return anyOf([...declared, schemas.error(dataOf('error') ?? plain ?? {})], context)
  }
  if (key === 'default' && context.isSwagger2) return schemas.error({})

  // An endpoint says how it fails, and an untyped `fail` would swallow those types in a client.
  const isEndpoint = context.fails !== undefined
  const failData = dataOf('fail') ?? plain ?? (isEndpoint ? undefined : {})
  const hasMessages = key === validationKey ||
    (isEndpoint && (REFUSES_BODIES.includes(key) || settings.clientErrors === 'fail'))
  const typedFails = [...declared, ...failData ? [schemas.fail(failData)] : []]
  const messages = hasMessages ? [schemas.fail(FIELD_MESSAGES)] : []

  // A schema binds only what the handler sends. Thrown errors reach the same status unfiltered.
  return anyOf([
    ...(key === 'default' && success ? [schemas.success(success)] : []),
    ...(context.isSwagger2 ? [...typedFails, ...messages] : [...messages, ...typedFails]),
    schemas.error(dataOf('error') ?? {})
  ], context)
}

export function failsAt (key: string, { fails = [] }: Context): FailDeclaration[] {
  return fails.filter(({ statusCode }) => String(statusCode) === key)
}

function declaredSchema (fail: FailDeclaration, { settings, components }: Context): object {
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

// Swagger 2.0 cannot say "any of", so it gets the first, which is the likeliest.
function anyOf (members: object[], { isSwagger2 }: Context): object {
  if (members.length > 1 && !isSwagger2) return { anyOf: members }
  // Beside a reference, the response's description would be lost.
  return '$ref' in members[0]! ? { allOf: [members[0]] } : members[0]!
}
