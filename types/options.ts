import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Format } from './format.js'

/** One fault of a request, in the shape of an Ajv error. */
export interface ValidationIssue {
  /** The key that the message gets in the `fail` data. */
  field: string
  /** The message that is sent unless `validationMessage` returns another. */
  message: string
  /** JSON Schema's keyword for the fault, under every validator, or else `custom`. */
  code?: string
  /**
   * The fault as Ajv would report it, for a translator such as `ajv-i18n`. There is none if the app
   * wrote the message, if `code` is `custom`, or if the limit is unknown or may be the request's.
   */
  ajvError?: { keyword: string, params: Record<string, unknown>, message: string } | undefined
  /** The validator's own name for the fault, if it reports in Ajv's shape. */
  keyword: string
  instancePath: string
  schemaPath: string
  /** The validator's own, which may hold what the client sent. */
  params: Record<string, unknown>
}

/** The options of `jsendPlugin`. */
export interface JSendOptions {
  /** `'fail'` turns the 4xx `error`s that the plugin makes into `fail`s. Default: `'error'`. */
  clientErrors?: 'error' | 'fail'
  /** Shows the real message and stack of 5xx errors. For development. Default: `false`. */
  exposeErrors?: boolean
  /**
   * Holds each endpoint's answers to its document: a mismatch is a logged 500. For development and
   * tests. Default: `false`.
   */
  checkOutput?: boolean
  /** The status of a request that fails validation. Default: 400. */
  validationStatusCode?: number
  /** Rewords or translates a validation message. */
  validationMessage?: (issue: ValidationIssue & { code: string }, request: FastifyRequest) => string
  /** Sends a list of `{ code, message, params }` for each invalid field. Default: `false`. */
  validationDetails?: boolean
  /** Requests to leave alone: URL prefixes, which match whole segments of the full path, or a test. */
  ignore?: readonly string[] | ((request: FastifyRequest) => boolean)
  /** Sends a payload that is a valid envelope as the app wrote it. Default: `false`. */
  keepEnvelopes?: boolean
  /** The app's own error handler. It goes first, and the plugin answers what it throws. */
  errorHandler? (
    this: FastifyInstance, error: FastifyError, request: FastifyRequest, reply: FastifyReply
  ): unknown
  /** The shape of the envelopes. Default: JSend. */
  format?: Format
}

export type ErrorClass<Instance> = abstract new (...args: never[]) => Instance

/** Answers an error as a handler would: by sending, returning or throwing. */
export type Rescuer<Thrown> = (
  error: Thrown, request: FastifyRequest, reply: FastifyReply
) => unknown
