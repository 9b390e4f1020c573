import type { Claims } from './claims.js'
import type { Finder } from './finder.js'
import type { Strategy } from './strategies/strategy.js'
import type { Versions } from './versions.js'

/** What the parts of one registration share. */
export interface Routing {
  versions: Versions
  strategy: Strategy
  /** The name of the router's constraint. */
  constraint: string
  claims: Claims
  finder: Finder
  /** Set on a raw request whose answer depends on the version that it names. */
  kVersioned: symbol
}
