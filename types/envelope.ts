export interface SuccessEnvelope<Data = unknown> {
  status: 'success'
  data: Data
}

export interface FailEnvelope<Data = unknown> {
  status: 'fail'
  data: Data
}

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

export interface ErrorDetails<Data = unknown> {
  /** An integer. */
  code?: number | undefined
  data?: Data
}

/** JSON text that goes into an envelope unparsed. */
export interface RawJson {
  readonly text: string
  toJSON (): unknown
}
