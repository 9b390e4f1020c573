// Quotes, backslashes, control characters, and surrogates, which may be unpaired.
// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPING = /["\\\u0000-\u001f\ud800-\udfff]/

/** JSON.stringify of one value, quicker for the values that most fields hold. */
export function toJsonText (value: unknown): string | undefined {
  if (typeof value === 'string') {
    return NEEDS_ESCAPING.test(value) ? JSON.stringify(value) : '"' + value + '"'
  }
  if (typeof value === 'number') return Number.isFinite(value) ? '' + value : 'null'
  if (typeof value === 'boolean') return value ? 'true' : 'false'
  return value === null ? 'null' : JSON.stringify(value)
}
