import type { FailEnvelope } from '../../types/envelope.js'

// These types are private aliases, so that the declaration of a user's wrapper can spell them out.

type Coded<Code> = FailEnvelope<{ code: Code }>
type Thrown<Code> = Error & { envelope: Coded<Code>, response: Response }
type Problem<Code> = { status: number, title: string, code: Code }
type Declaring<Value, Code> = Extract<Value, Coded<Code> | Problem<Code>>

/** The members of `Value` that declare the code; if none does, what is then known of it. */
type FailWithCode<Value, Code> = [Declaring<Value, Code>] extends [never]
  ? Value & (unknown extends Value ? Coded<Code> | Thrown<Code> : Undeclared<Value, Code>)
  : Declaring<Value, Code>

type Undeclared<Value, Code> = Value extends Error ? Thrown<Code>
  : Value extends Problem<string> ? Problem<Code> & ErrorsOf<Code> : Coded<Code>

type ErrorsOf<Code> = Code extends 'RESOURCE_FAILED_VALIDATION'
  ? { errors: Array<{ detail: string, code: string, pointer?: string, parameter?: string }> }
  : unknown

/**
 * Whether an envelope, a `JSendResponseError` or a problem is the declared failure with this code.
 *
 * @example
 * const { error } = await client.GET('/books/{id}', { params: { path: { id: 1 } } })
 * if (isFail(error, 'NO_SUCH_BOOK')) console.log('That book is gone')
 */
export function isFail<Value, const Code extends string> (
  value: Value, code: Code
): value is FailWithCode<Value, Code> {
  // By its name, since the error may come from the package's other build.
  const envelope = Object(value).name === 'JSendResponseError' ? Object(value).envelope : value
  if (typeof code !== 'string') return false
  if (envelope?.status === 'fail') return envelope.data?.code === code
  // An Error may have a `status` and a `code` too, but has no `title`.
  const isProblem = typeof envelope?.status === 'number' && typeof envelope.title === 'string'
  return isProblem && envelope.code === code
}
