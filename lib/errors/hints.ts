const MAX_VALUES = 100_000

const PLUGINS: Array<[missing: RegExp, plugin: string]> = [
  [/\.paginate(?:ByCursor)? is not a function$/, "paginationPlugin from 'fastify-jsend/pagination'"],
  [/\.(?:cache|invalidateCache) is not a function$/, "cachePlugin from 'fastify-jsend/cache'"]
]

/** Adds what to do to the message of a mistake that JavaScript reports tersely, for the log. */
export function addHint (error: unknown, data: unknown): void {
  if (!(error instanceof TypeError)) return
  if (error.message.endsWith('serialize a BigInt')) return locateBigInt(error, data)
  const [, plugin] = PLUGINS.find(([missing]) => missing.test(error.message)) ?? []
  if (plugin !== undefined) error.message += `. Register ${plugin} in this route's scope`
}

function locateBigInt (error: Error, data: unknown): void {
  const paths = new Map<unknown, string[]>([[data, []]])
  // A Map's iterator also visits what is added on the way.
  for (const [value, path] of paths) {
    if (typeof value === 'bigint') {
      error.message += `, at '${path.join('.')}'. Expose it under a string schema in a named entity, ` +
        'or convert it, as with `formatWith: String`'
      return
    }
    if (typeof value !== 'object' || paths.size > MAX_VALUES) continue
    // By descriptors, so that no getter of the app's runs again.
    for (const [key, own] of Object.entries(Object.getOwnPropertyDescriptors(Object(value)))) {
      if (!paths.has(own.value)) paths.set(own.value, [...path, key])
    }
  }
}
