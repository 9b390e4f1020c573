// A request decides how many faults there are, how long their paths are, and what their messages
// quote. These bounds keep the answer, and the work of making it, from growing with them.

/** The UTF-16 code units of one key or message. */
export const MAX_TEXT_LENGTH = 8192

export const MAX_FIELDS = 100

/** Of the `fail`'s data as JSON. One field always fits, even if each character is escaped. */
export const MAX_BYTES = 100_000

/** The details of one field. */
export const MAX_FIELD_FAULTS = 20

/** Of one detail's `params` as JSON. */
export const MAX_PARAMS_BYTES = 4096

/** Ten times the fields of an answer, since one field may have several faults. */
export const MAX_BRANCH_FAULTS = 1000

const MAX_SMALL_VALUES = 1000

/** Joi copies a key into the message of each fault below it, so keys count by their length. */
const MAX_SMALL_KEY_CHARACTERS = 20_000

/** The text if it fits, or else its start and an ellipsis. No surrogate pair is split. */
export function shorten (text: string, most = MAX_TEXT_LENGTH): string {
  if (text.length <= most) return text
  const end = most - 1
  const isInsidePair = text.codePointAt(end - 1)! > 0xffff
  return `${text.slice(0, isInsidePair ? end - 1 : end)}…`
}

/** The steps of a path, cut where `shorten` cuts the key that they are joined to. */
export function shortenPath (steps: string[]): string[] {
  const key = shorten(steps.join('.'))
  const kept: string[] = []
  let start = 0
  for (const { length } of steps) {
    const isLast = start + length >= key.length - 1 && key.endsWith('…')
    kept.push(key.slice(start, isLast ? undefined : start + length))
    if (isLast) break
    start += length + 1
  }
  return kept
}

/** Whether a value could have so many faults, or such long ones, that listing them is costly. */
export function isLarge (value: unknown): boolean {
  const found = [value]
  let keyCharacters = 0
  // An array's iterator also visits what is added on the way.
  for (const parent of found) {
    if (typeof parent !== 'object' || parent === null) continue
    const keys = Array.isArray(parent) ? [] : Object.keys(parent)
    const count = Array.isArray(parent) ? parent.length : keys.length
    if (found.length + count > MAX_SMALL_VALUES) return true
    for (const key of keys) keyCharacters += key.length
    if (keyCharacters > MAX_SMALL_KEY_CHARACTERS) return true
    found.push(...Object.values(parent))
  }
  return false
}
