// Which version declared each route, and which versions inherit it.
import type { RouteOptions } from 'fastify'
import { endpointOf } from '../context/endpoint.js'
import { InvalidOption } from '../core/error-codes.js'
import { show } from '../core/values.js'
import type { BodyReader } from '../present/body-reader.js'
import type { Comparable } from './finder.js'
import { OWNER, type Version, type Versions } from './versions.js'

/** In the order in which they answer. A `wildcard` is a route at `*`, as CORS plugins declare. */
export type RouteKind = 'route' | 'wildcard' | 'notFound'

/** A route's value for the version constraint. The router tells duplicates by the public fields. */
export class VersionedRoute {
  readonly #route: RouteOptions
  readonly #path: string

  /** `path` is within the version, in its comparable form. */
  constructor (readonly version: string, readonly kind: RouteKind, route: RouteOptions, path: string) {
    this.#route = { ...route }
    this.#path = path
  }

  get url (): string { return this.#route.url }
  get path (): string { return this.#path }
  get methods (): string[] { return [this.#route.method].flat() }
  /** Whether the route has constraints besides its version. */
  get isConstrained (): boolean { return Object.keys(this.#route.constraints ?? {}).length > 0 }
  get handler (): unknown { return this.#route.handler }
  get input (): BodyReader | undefined { return endpointOf(this.#route)?.input }
  get present (): unknown { return this.#route.config?.present }
}

/** The routes of all versions, and which of them each version has. */
export class VersionedRoutes {
  readonly all: VersionedRoute[] = []
  readonly #byPath = new Map<string, VersionedRoute[]>()
  /** By a version's name, the routes that it removes. */
  readonly #removed = new Map<string, Set<string>>()
  /** By a path, the versions that declare or remove a route there. No other can end one. */
  readonly #touching = new Map<string, Set<string>>()

  constructor (private readonly versions: Versions, readonly comparable: Comparable) {
    for (const { name, remove } of versions.all) {
      const routes = remove.map(route => this.parseRoute(route))
      this.#removed.set(name, new Set(routes.map(route => route.join(' '))))
      for (const [, path] of routes) this.#touch(path, name)
    }
  }

  /** Reads a route as the options name it: `GET /legacy`. */
  parseRoute (route: string): [method: string, path: string] {
    const [method, path] = route.split(' ')
    return [method!, this.comparable(path!)]
  }

  add (route: VersionedRoute): VersionedRoute {
    this.all.push(route)
    this.#touch(route.path, route.version)
    this.#byPath.set(route.path, [...this.at(route.path), route])
    return route
  }

  at (path: string): VersionedRoute[] {
    return this.#byPath.get(path) ?? []
  }

  /**
   * Of the rivals for one method and path, those that may answer for a version, the nearest first.
   * A route with constraints of its own leaves other requests to the next.
   */
  answering (
    rivals: VersionedRoute[], { distances }: Version, method: string, kinds: RouteKind[]
  ): VersionedRoute[] {
    const owners = [...new Set(rivals.map(route => route.version))].filter(name => distances.has(name))
      .sort((a, b) => distances.get(a)! - distances.get(b)!)
    const isEnded = (route: VersionedRoute): boolean => [...this.#touching.get(route.path)!].some(heir =>
      (distances.get(heir) ?? Infinity) < distances.get(route.version)! &&
      this.#ends(heir, route, method))

    const found: VersionedRoute[] = []
    for (const kind of kinds) {
      for (const name of owners) {
        const own = rivals.filter(route => route.kind === kind && route.version === name)
        const live = own.filter(route => !isEnded(route))
        found.push(...live)
        if (live.some(route => !route.isConstrained)) return found
        if (own.some(route => !route.isConstrained)) break
      }
    }
    return found
  }

  /** The routes that a version has at a path. */
  routesAt (path: string, version: Version, method: string): VersionedRoute[] {
    const rivals = this.at(path).filter(route => route.methods.includes(method))
    return this.answering(rivals, version, method, ['route', 'wildcard'])
  }

  /** Throws if a version removes what its parent does not have. */
  checkRemovals (): void {
    for (const { name, lineage, remove } of this.versions.all) {
      const parent = this.versions.byName.get(lineage[1]!)
      for (const route of remove) {
        const [method, path] = this.parseRoute(route)
        if (parent !== undefined && this.routesAt(path, parent, method).length > 0) continue
        const owner = `${OWNER}, version ${show(name)}`
        const expected = 'routes that it inherits, without any prefix'
        throw new InvalidOption(owner, 'remove', expected, show(route))
      }
    }
  }

  #touch (path: string, version: string): void {
    this.#touching.set(path, (this.#touching.get(path) ?? new Set<string>()).add(version))
  }

  /** Whether this version ends a route of an ancestor. */
  #ends (heir: string, route: VersionedRoute, method: string): boolean {
    if (route.kind === 'notFound') return false
    if (this.#removed.get(heir)!.has(`${method} ${route.path}`)) return true
    const others = this.at(route.path)
    // Also at the second URL that Fastify gives the `/` of a prefix.
    const redefines = (other: VersionedRoute): boolean =>
      other.version === heir && !other.isConstrained && other.methods.includes(method) &&
      other.url.endsWith('/') === route.url.endsWith('/')
    if (others.some(redefines)) return true
    if (method !== 'HEAD') return false
    // The HEAD route that Fastify makes of a GET route goes with it.
    const isItsGet = (other: VersionedRoute): boolean =>
      other.version === route.version && other.handler === route.handler && other.methods.includes('GET')
    return this.#removed.get(heir)!.has(`GET ${route.path}`) ||
      others.some(other => isItsGet(other) && this.#ends(heir, other, 'GET'))
  }
}
