import type { FastifyRequest } from 'fastify'

/** What a format is told of the answer that it shapes. */
export interface FormatContext {
  /** Absent when the bytes received were not a request at all. */
  request: FastifyRequest | undefined
  statusCode: number
  /** Whether the request failed validation, in which case the data is the faults of each field. */
  validation: boolean
}

/**
 * The shape of the three envelopes. `fail` and `error` may read their data, from which a response
 * schema has already removed what it withholds. The data of `success` may stand for serialized text:
 * put it in the result as it is, without reading, spreading or copying it.
 */
export interface Format {
  success (data: unknown, context: FormatContext): unknown
  fail (data: unknown, context: FormatContext): unknown
  error (error: { message: string, code?: number, data?: unknown }, context: FormatContext): unknown
  /** The JSON media type of each envelope, if it is not `application/json`. */
  contentType?: { success?: string, fail?: string, error?: string }
  /** The JSON Schema of each envelope, given the schema of its data. OpenAPI shows these. */
  schemas: {
    success (data: object): object
    fail (data: object): object
    error (data: object): object
  }
}
