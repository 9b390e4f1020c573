/** Why a parsed value is no JSend envelope; `undefined` if it is one. Further keys are allowed. */
export function faultOf (value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return 'it is not an object'
  const { status, data, message, code } = value as Record<string, unknown>
  if (status === 'success' || status === 'fail') {
    return data === undefined ? `a ${status} must have "data"` : undefined
  }
  if (status !== 'error') return '"status" must be "success", "fail" or "error"'
  if (typeof message !== 'string') return 'an error must have a string "message"'
  return code === undefined || Number.isFinite(code) ? undefined : '"code" must be a number'
}
