import { show } from '../options/check.js'
import { InvalidOption } from '../options/misuse.js'
import type { Adapter } from './adapt-body.js'
import type { Claim, Claims } from './claims.js'
import { OWNER } from './versions.js'
import type { Version, Versions } from './versions.js'

/** Which bodies each version converts. */
export class Adapters {
  /** The methods that any adapter names. */
  readonly methods = new Set<string>()
  /** By method and comparable path, and then by the name of the version that has it. */
  readonly #byRoute = new Map<string, Map<string, Adapter>>()

  constructor (private readonly versions: Versions, private readonly claims: Claims) {
    for (const { name, adapt } of versions.all) {
      for (const adapter of adapt) {
        const [method, path] = claims.parseRoute(adapter.route)
        const own = this.#byRoute.get(`${method} ${path}`) ?? new Map<string, Adapter>()
        if (own.has(name)) throw badAdapter(name, 'a list with each route once', adapter)
        this.#byRoute.set(`${method} ${path}`, own.set(name, adapter))
        this.methods.add(method)
      }
    }
  }

  /** Whether some version has an adapter for this route's path and one of its methods. */
  mayAdapt ({ methods, path }: Claim): boolean {
    return methods.some(method => this.#byRoute.has(`${method} ${path}`))
  }

  /** The adapters between a version and the one that declared the route, the newest first. */
  chainFor (claim: Claim, method: string, { lineage, distances }: Version): Adapter[] {
    const byVersion = this.#byRoute.get(`${method} ${claim.path}`)
    return lineage.slice(0, distances.get(claim.version) ?? 0)
      .flatMap(name => byVersion?.get(name) ?? [])
  }

  /** Throws if a version adapts what it does not inherit. */
  check (): void {
    for (const version of this.versions.all) {
      for (const adapter of version.adapt) {
        const [method, path] = this.claims.parseRoute(adapter.route)
        if (this.claims.routesAt(path, version, method).some(it => it.version !== version.name)) continue
        throw badAdapter(version.name, 'for routes that it inherits, without any prefix', adapter)
      }
    }
  }
}

function badAdapter (name: string, expected: string, { route }: Adapter): Error {
  return new InvalidOption(`${OWNER}, version ${show(name)}`, 'adapt', expected, show(route))
}
