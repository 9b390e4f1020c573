import type { FastifyInstance } from 'fastify'

type RouterOption = 'caseSensitive' | 'ignoreDuplicateSlashes' | 'useSemicolonDelimiter'
type Flags = Partial<Record<RouterOption, boolean>>

/** Gives the text by which two paths are one to the router. */
export type Comparable = (path: string) => string

// In find-my-way, `::` is a colon, and a parameter's name runs up to one of `/`, `(`, `-` and `.`.
const TOKEN = /::|:[^/(.?-]*|[^:]+/y

/** `/:id` and `/:slug` are one path, and a prefix's `/` is also the bare prefix. */
export function comparing (fastify: FastifyInstance): Comparable {
  const ignoresCase = hasRouterOption(fastify, 'caseSensitive', false)
  const joinsSlashes = hasRouterOption(fastify, 'ignoreDuplicateSlashes', true)
  return given => {
    const path = joinsSlashes ? given.replace(/\/+/g, '/') : given
    let text = ''
    for (let at = 0; at < path.length;) {
      TOKEN.lastIndex = at
      const [token] = TOKEN.exec(path)!
      const isParameter = token !== '::' && token.startsWith(':')
      const expression = isParameter ? expressionAt(path, at + token.length) : ''
      text += isParameter ? `\0${expression}` : ignoresCase ? token.toLowerCase() : token
      at += token.length + expression.length
    }
    return text.replace(/\/$/, '')
  }
}

/** A parameter's regular expression, with its parentheses. Its colons and letters are its own. */
function expressionAt (path: string, start: number): string {
  if (path[start] !== '(') return ''
  let end = start + 1
  for (let depth = 1; depth > 0 && end < path.length; end++) {
    if (path[end] === '\\') end++
    else if (path[end] === '(') depth++
    else if (path[end] === ')') depth--
  }
  return path.slice(start, end)
}

/** Fastify takes the router's options in two places. */
export function hasRouterOption (
  { initialConfig }: FastifyInstance, option: RouterOption, value: boolean
): boolean {
  const config: Flags & { routerOptions?: Flags } = initialConfig
  return config[option] === value || config.routerOptions?.[option] === value
}
