import type { FastifyInstance } from 'fastify'

type RouterOption = 'caseSensitive' | 'ignoreDuplicateSlashes' | 'useSemicolonDelimiter'
type Flags = Partial<Record<RouterOption, boolean>>

/** Gives the text by which two paths are one to the router. */
export type Comparable = (path: string) => string

// In find-my-way, `::` is a colon, and a parameter's name runs up to one of `/`, `(`, `-` and `.`.
// What stands in its parentheses is a regular expression, whose colons and letters are its own.
const TOKEN = /::|:[^/(.?-]*(\((?:\\.|[^\\/])*\))?|[^:]+/g

/** `/:id` and `/:slug` are one path, and a prefix's `/` is also the bare prefix. */
export function comparing (fastify: FastifyInstance): Comparable {
  const ignoresCase = hasRouterOption(fastify, 'caseSensitive', false)
  const joinsSlashes = hasRouterOption(fastify, 'ignoreDuplicateSlashes', true)
  function read (token: string, expression = ''): string {
    if (token !== '::' && token.startsWith(':')) return `\0${expression}`
    return ignoresCase ? token.toLowerCase() : token
  }
  return path =>
    (joinsSlashes ? path.replace(/\/+/g, '/') : path).replace(TOKEN, read).replace(/\/$/, '')
}

/** Fastify takes the router's options in two places. */
export function hasRouterOption (
  { initialConfig }: FastifyInstance, option: RouterOption, value: boolean
): boolean {
  const config: Flags & { routerOptions?: Flags } = initialConfig
  return config[option] === value || config.routerOptions?.[option] === value
}
