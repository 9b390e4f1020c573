const MOST_VALUES = 100_000

/** JSON.stringify does not say where it met a BigInt. This adds that to its error, and what to do. */
export function locateBigInt (error: unknown, data: unknown): void {
  if (!(error instanceof TypeError) || !error.message.endsWith('serialize a BigInt')) return
  const paths = new Map<unknown, string[]>([[data, []]])
  // A Map's iterator also visits what is added on the way.
  for (const [value, path] of paths) {
    if (typeof value === 'bigint') {
      error.message += `, at '${path.join('.')}'. Expose it under a string schema in a named entity, ` +
        'or convert it, as with `formatWith: String`'
      return
    }
    if (typeof value !== 'object' || paths.size > MOST_VALUES) continue
    // By descriptors, so that no getter of the app's runs again.
    for (const [key, own] of Object.entries(Object.getOwnPropertyDescriptors(Object(value)))) {
      if (!paths.has(own.value)) paths.set(own.value, [...path, key])
    }
  }
}
