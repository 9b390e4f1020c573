import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, HTTPMethods } from 'fastify'
import type { Version } from './versions.js'

export type Asked = Pick<IncomingMessage, 'method' | 'url' | 'headers'>

/** The route parameters of a match. */
export type Match = Record<string, unknown> | undefined

/** Stands for a request in a look-up. With no version, any version's route matches. */
export class Probe {
  constructor (readonly method: string, readonly version: Version | undefined) {}
}

/** Asks the router what it would match, with nothing run. */
export class Finder {
  // Only the router can derive an app's own constraints, so each declared value is tried.
  readonly #declared = new Map<string, object>([['[]', {}]])

  constructor (private readonly fastify: FastifyInstance, private readonly constraint: string) {}

  noteConstraints (constraints: object): void {
    const pairs = Object.entries(constraints).filter(([, value]) => !(value instanceof RegExp))
    this.#declared.set(JSON.stringify(pairs), Object.fromEntries(pairs))
  }

  /** Among the routes outside the versions. */
  outside (asked: Asked): Match {
    return this.#find(asked, {})
  }

  /** Among those and a version's. */
  any (asked: Asked, version: Version | undefined): Match {
    return this.#find(asked, { [this.constraint]: new Probe(asked.method!, version) })
  }

  /** Whether a version has a route for this, under any constraints, and `accepts` its match. */
  mayHave (asked: Asked, version: Version | undefined, accepts: (match: Match) => boolean): boolean {
    const probe = { [this.constraint]: new Probe(asked.method!, version) }
    return [...this.#declared.values()]
      .some(values => accepts(this.#find(asked, { ...values, ...probe })))
  }

  #find ({ method, url, headers }: Asked, constraints: object): Match {
    const host = headers.host || headers[':authority']
    const version = this.fastify.hasConstraintStrategy('version') ? headers['accept-version'] : undefined
    return this.fastify.findRoute({
      method: method as HTTPMethods, url: url!, constraints: { host, version, ...constraints } as {}
    })?.params
  }
}
