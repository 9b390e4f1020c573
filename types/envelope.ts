/** The answer to a request that worked. */
export interface SuccessEnvelope<Data = unknown> {
  status: 'success'
  data: Data
}

/** The answer to a request that was refused. `data` says what the client must change. */
export interface FailEnvelope<Data = unknown> {
  status: 'fail'
  data: Data
}

/** The answer to a request that could not be served. `message` says why. */
export interface ErrorEnvelope<Data = unknown> {
  status: 'error'
  message: string
  code?: number
  data?: Data
}

/** What is on the wire. Narrow it on `status`. */
export type Envelope<Data = unknown, FailData = unknown> =
  | SuccessEnvelope<Data>
  | FailEnvelope<FailData>
  | ErrorEnvelope

/**
 * An envelope made by this package, which a reply sends as it is. A look-alike would be wrapped.
 * The `~jsend` key exists in the type only.
 */
export type Marked<Value extends Envelope> = Value & { readonly '~jsend': true }

/** What an `error` may carry beside its message. */
export interface ErrorDetails<Data = unknown> {
  /** An integer. */
  code?: number | undefined
  data?: Data
}

/** One fault of a field, as `validationDetails` sends it. */
export interface ValidationDetail {
  /** JSON Schema's keyword, or `custom`. */
  code: string
  message: string
  /** Ajv's params for that keyword, less any that hold what the client sent. */
  params: Record<string, unknown>
}

/** JSON text that goes into an envelope unparsed. */
export interface RawJson {
  readonly text: string
  toJSON (): unknown
}
