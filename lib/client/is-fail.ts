import type { FailWithCode } from '../../types/client.js'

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
