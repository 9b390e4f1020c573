// The option `names` of an entity. types/names.ts spells in the same way.
import type { Casing } from '../../types/names.js'

/** The output name of a model's key. Only ASCII letters count as words. */
export function spell (key: string, casing: Casing | undefined): string {
  if (casing === 'snake_case') {
    // `userID` is `user_id`, `HTMLBody` is `html_body`, and `imageURLs` is `image_urls`.
    return key.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z](?:[a-rt-z]|s[a-z]))/g, '_')
      .replace(/[A-Z]/g, letter => letter.toLowerCase())
  }
  if (casing === undefined) return key
  // `_id` keeps its underscore.
  return key.replace(/(?<=[a-zA-Z\d])_([a-z\d])/g, (_all, first: string) => first.toUpperCase())
}
