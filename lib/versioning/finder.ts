// What versioning asks of Fastify's router: what it would match, and which paths are equal to it.
import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, HTTPMethods } from 'fastify'
import type { Version } from './versions.js'

export type RequestLine = Pick<IncomingMessage, 'method' | 'url' | 'headers'>

/** The route parameters of a match. */
type Match = Record<string, unknown> | undefined

/** Stands for a request in a look-up. With no version, any version's route matches. */
export class Probe {
  constructor (readonly method: string, readonly version: Version | undefined) {}
}

/** Asks the router what it would match, with nothing run. */
export class RouteFinder {
  // Only the router can derive an app's own constraints, so each declared value is tried.
  readonly #declared = new Map<string, object>([['[]', {}]])

  constructor (private readonly fastify: FastifyInstance, private readonly constraint: string) {}

  noteConstraints (constraints: object): void {
    const pairs = Object.entries(constraints).filter(([, value]) => !(value instanceof RegExp))
    this.#declared.set(JSON.stringify(pairs), Object.fromEntries(pairs))
  }

  /** Among the routes outside the versions. */
  outside (request: RequestLine): Match {
    return this.#find(request, {})
  }

  /** Among those and a version's. */
  any (request: RequestLine, version: Version | undefined): Match {
    return this.#find(request, { [this.constraint]: new Probe(request.method!, version) })
  }

  /** Whether a version has a route for this, under any constraints, and `accepts` its match. */
  mayHave (
    request: RequestLine, version: Version | undefined, accepts: (match: Match) => boolean
  ): boolean {
    const probe = { [this.constraint]: new Probe(request.method!, version) }
    return [...this.#declared.values()]
      .some(values => accepts(this.#find(request, { ...values, ...probe })))
  }

  #find ({ method, url, headers }: RequestLine, constraints: object): Match {
    const host = headers.host || headers[':authority']
    const version = this.fastify.hasConstraintStrategy('version') ? headers['accept-version'] : undefined
    return this.fastify.findRoute({
      method: method as HTTPMethods, url: url!, constraints: { host, version, ...constraints } as {}
    })?.params
  }
}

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
