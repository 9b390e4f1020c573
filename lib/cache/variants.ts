// One cache key has a variant for each route hash, release, set of varying headers and set of options.
// Each is stored apart, so two releases that run side by side do not overwrite each other's entries.
import type { FastifyReply } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import type { Entry } from './entry.js'
import { digest } from './keys.js'
import { routeHashOf } from './route-hash.js'

// Hooks name these for all routes, and CORS and compression are applied to each hit anew.
const NOT_OF_THE_DATA = ['*', 'origin', 'access-control-request-headers', 'accept-encoding']
const OF_THE_USER = ['authorization', 'cookie']

export class CacheVariant {
  /** `undefined` if there is nothing to tell variants apart. */
  readonly id: string | undefined

  constructor (
    private readonly reply: FastifyReply,
    private readonly release: string | undefined,
    /** The names of the request's headers that the answer is known to depend on. */
    readonly vary: string[],
    /** Stands for what the entities can read of the endpoint's options, if it has any. */
    readonly optionsHash: string | undefined
  ) {
    const { request } = reply
    const routeHash = routeHashOf(request)
    const headers = vary.map(name => [name, request.headers[name]])
    const parts = [routeHash, release, headers, ...optionsHash === undefined ? [] : [optionsHash]]
    this.id = this.acceptsLegacy ? routeHash : digest(parts)
  }

  /** Whether an entry of format 1 or 2 may be served. It records none of these three. */
  get acceptsLegacy (): boolean {
    return this.release === undefined && this.vary.length === 0 && this.optionsHash === undefined
  }

  /** The variant under which earlier releases, which ignored options, stored it. It is only read. */
  get withoutOptions (): CacheVariant {
    return new CacheVariant(this.reply, this.release, this.vary, undefined)
  }

  /** The id in the store of this variant of a key. */
  idUnder (keyId: string): string {
    return this.id === undefined ? keyId : `${keyId}.${this.id}`
  }

  /** The request's variant of an answer that varies by these headers too: `this` if none is new. */
  varyingBy (names: string[]): CacheVariant {
    if (names.every(name => this.vary.includes(name))) return this
    const vary = [...new Set([...this.vary, ...names])].sort()
    return new CacheVariant(this.reply, this.release, vary, this.optionsHash)
  }
}

/** The headers that the reply's `Vary` names before the call, less those that the call accounts for. */
export function varyBefore (reply: FastifyReply, { audience }: CallOptions): string[] {
  // An audience or a key stands for the user. `everyone` contradicts such a `Vary`, which is safer.
  const ignored = audience === 'everyone' ? NOT_OF_THE_DATA : [...NOT_OF_THE_DATA, ...OF_THE_USER]
  return namesIn(reply.getHeader('vary')).filter(name => !ignored.includes(name))
}

/** The headers that an entry's `load` named in `Vary`. */
export function varyOf ({ headers }: Entry): string[] {
  return namesIn(headers.vary)
}

function namesIn (vary: unknown): string[] {
  return String(vary ?? '').toLowerCase().match(/[^\s,]+/g)?.sort() ?? []
}
