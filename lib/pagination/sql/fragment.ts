// SQL that belongs to no library. Each source turns its parts into its library's own.

export type Part =
  | string
  /** The column of the app's query that has this key in a row. */
  | { key: string }
  /** A bound parameter. */
  | { value: unknown }

export type Fragment = Part[]

export function sql (texts: TemplateStringsArray, ...inserted: Array<Part | Fragment>): Fragment {
  const parts: Fragment = [texts[0]!]
  for (const [index, part] of inserted.entries()) {
    if (Array.isArray(part)) parts.push(...part, texts[index + 1]!)
    else parts.push(part, texts[index + 1]!)
  }
  return parts
}

export function join (fragments: Fragment[], separator = ', '): Fragment {
  const parts: Fragment = []
  for (const fragment of fragments) parts.push(separator, ...fragment)
  return parts.slice(1)
}

/** As a template has them: one text more than there are other parts. */
export function split (fragment: Fragment): { texts: string[], parts: Array<Exclude<Part, string>> } {
  const texts = ['']
  const parts = []
  for (const part of fragment) {
    if (typeof part === 'string') texts[texts.length - 1] += part
    else texts[parts.push(part)] = ''
  }
  return { texts, parts }
}
