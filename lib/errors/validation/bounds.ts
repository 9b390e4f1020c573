// A request decides how many faults there are, how long their paths are, and what their messages
// quote. These bounds keep the answer, and the work of making it, from growing with them.

/** The UTF-16 code units of one key or message. */
export const MAX_TEXT_LENGTH = 8192

/** A value that holds more values than this is too costly to validate a second time in full. */
const MAX_SMALL_VALUE = 1000

/** The text if it fits, or else its start and an ellipsis. No surrogate pair is split. */
export function shorten (text: string): string {
  if (text.length <= MAX_TEXT_LENGTH) return text
  const end = MAX_TEXT_LENGTH - 1
  const isInsidePair = text.codePointAt(end - 1)! > 0xffff
  return `${text.slice(0, isInsidePair ? end - 1 : end)}…`
}

export function isLarge (value: unknown): boolean {
  const found = [value]
  // An array's iterator also visits what is added on the way.
  for (const parent of found) {
    if (typeof parent !== 'object' || parent === null) continue
    const children: unknown[] = Array.isArray(parent) ? parent : Object.values(parent)
    if (found.length + children.length > MAX_SMALL_VALUE) return true
    found.push(...children)
  }
  return false
}
