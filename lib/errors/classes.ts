import type { ErrorDetails } from '../../types/envelope.js'
import { kJSendError, kJSendFail } from '../core/symbols.js'
import { assertErrorFields, invalidArgument, notNull } from '../envelope/values.js'
import { isErrorStatus } from '../http/semantics.js'

// Inherits from Error without calling it: capturing a stack is most of the cost of a throw.
function Stackless (): void {}
Stackless.prototype = Error.prototype
const StacklessError = Stackless as unknown as new () => Error

/** Answers with a `fail`. It is an expected outcome, so it has no stack. */
export class JSendFail<Data = unknown> extends StacklessError {
  override name = 'JSendFail'
  override message = 'The request was refused'
  readonly statusCode: number
  readonly data: Data

  constructor (data?: Data, options: { statusCode?: number } = {}) {
    super()
    const { statusCode = 400 } = notNull('The options of JSendFail', options)
    this.statusCode = checkStatus(statusCode)
    this.data = (data ?? null) as Data
  }
}

/** Answers with an `error`, exactly as given. Only the log shows `cause`. */
export class JSendError<Data = unknown> extends Error {
  override name = 'JSendError'
  readonly statusCode: number
  readonly code: number | undefined
  readonly data: Data | undefined

  constructor (
    message: string, options: ErrorDetails<Data> & { statusCode?: number, cause?: unknown } = {}
  ) {
    assertErrorFields(message, options)
    super(message, options)
    this.statusCode = checkStatus(options.statusCode ?? 500)
    this.code = options.code
    this.data = options.data
  }
}

// Marks, since `instanceof` would miss an error made by the other build, ESM or CommonJS.
Object.defineProperty(JSendFail.prototype, kJSendFail, { value: true })
Object.defineProperty(JSendError.prototype, kJSendError, { value: true })

export function isJSendFail (value: object): value is JSendFail {
  return kJSendFail in value
}

export function isJSendError (value: object): value is JSendError {
  return kJSendError in value
}

function checkStatus (statusCode: number): number {
  if (isErrorStatus(statusCode)) return statusCode
  throw invalidArgument('statusCode', 'an integer from 400 to 599', statusCode)
}
