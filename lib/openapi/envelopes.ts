import type { Format } from '../../types/format.js'
import { hasEnvelopeShape } from '../envelope/hand-written.js'
import { describedEnvelopes } from '../envelope/schemas.js'
import type { DescribedEnvelope, SchemaNode } from '../envelope/schemas.js'

export interface Context {
  schemas: Format['schemas']
  /** The status of a validation failure, if the route validates anything. */
  validationKey: string | undefined
  isSwagger2: boolean
  keepsEnvelopes: boolean
  getSchema (id: string): unknown
}

const FIELD_MESSAGES = {
  type: 'object',
  description: 'A message for each invalid field.',
  additionalProperties: { type: 'string' }
}

/** The schema of every envelope that can be sent under one key of a route's `response`. */
export function envelopesFor (
  key: string, body: SchemaNode | undefined, context: Context
): object {
  const { schemas, validationKey, getSchema } = context
  const described = describedEnvelopes(body, getSchema)
  if (context.keepsEnvelopes && described.length === 0 && hasEnvelopeShape(body, getSchema)) {
    if (key.startsWith('2') || context.isSwagger2) return body!
    // The plugin's own answers to errors reach the same status.
    const own: SchemaNode = { ...envelopesFor(key, undefined, context) }
    return { anyOf: [body, ...own.anyOf ?? [own]] }
  }

  const plain = described.length === 0 ? body : undefined
  const dataOf = (status: DescribedEnvelope['status']): SchemaNode | undefined =>
    described.find(envelope => envelope.status === status)?.data

  const success = dataOf('success') ?? plain
  if (key.startsWith('2')) return schemas.success(success ?? {})
  if (key.startsWith('5')) return schemas.error(dataOf('error') ?? plain ?? {})

  // Swagger 2.0 cannot say "any of", so it gets the likeliest.
  if (context.isSwagger2) {
    return key === 'default' ? schemas.error({}) : schemas.fail(dataOf('fail') ?? plain ?? {})
  }

  // A schema binds only what the handler sends. Thrown errors reach the same status unfiltered.
  return {
    anyOf: [
      ...(key === 'default' && success ? [schemas.success(success)] : []),
      ...(key === validationKey ? [schemas.fail(FIELD_MESSAGES)] : []),
      schemas.fail(dataOf('fail') ?? plain ?? {}),
      schemas.error(dataOf('error') ?? {})
    ]
  }
}
