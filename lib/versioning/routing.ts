import type { ApiVersion } from '../present/version.js'
import type { Adapters } from './adapters.js'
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
  adapters: Adapters
  /** The versions as entities see them, by name. */
  apiVersions: ReadonlyMap<string, ApiVersion>
  finder: Finder
  /** Set on a raw request whose answer depends on the version that it names. */
  kVersioned: symbol
}
