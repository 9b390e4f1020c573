import type { FailWithCode } from '../../types/client.js'

/** Whether an envelope, or a `JSendResponseError`, is the declared failure with this code. */
export function isFail<Value, const Code extends string> (
  value: Value, code: Code
): value is FailWithCode<Value, Code> {
  // By its name, since the error may come from the package's other build.
  const envelope = Object(value).name === 'JSendResponseError' ? Object(value).envelope : value
  return envelope?.status === 'fail' && typeof code === 'string' && envelope.data?.code === code
}
