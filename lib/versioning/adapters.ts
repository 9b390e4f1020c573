// `adaptBody`, and which adapters lie between a version and a route that it inherits.
import type { StaticOf } from '../../types/schemas.js'
import type { BodyAdapter } from '../../types/versioning.js'
import { InvalidOption } from '../core/error-codes.js'
import { kAdapter } from '../core/symbols.js'
import { hasKey, show } from '../core/values.js'
import { invalidArgument } from '../envelope/values.js'
import { holdsEntity } from '../present/presentable.js'
import { hasReferences } from '../schema/references.js'
import type { VersionedRoute, VersionedRoutes } from './routes.js'
import { OWNER, type Adapter, type Version, type Versions } from './versions.js'

/**
 * Gives an inherited route a new body, and keeps its hooks, its handler and its answer. `convert`
 * turns a body that fits the new schema into one that the version before would have taken.
 *
 * @example
 * const adapt = [adaptBody('POST /issues', DraftV2, ({ summary }) => ({ title: summary }))]
 * const v2 = { name: 'v2', extends: 'v1', adapt }
 */
export function adaptBody<Schema extends object> (
  route: `${Uppercase<string>} ${string}`, schema: Schema, convert: (body: StaticOf<Schema>) => unknown
): BodyAdapter
export function adaptBody (route: unknown, schema: unknown, convert: unknown): object {
  if (typeof route !== 'string' || !/^(?!GET |HEAD |TRACE )[A-Z-]+ [/*]\S*$/.test(route)) {
    const expected = "one with a body, with its method in capitals, such as 'POST /issues'"
    throw invalidArgument('The route of adaptBody', expected, route)
  }
  // An ArkType schema is a function.
  if (schema === null || (typeof schema !== 'object' && !hasKey(schema, '~standard'))) {
    throw invalidArgument('The schema of adaptBody', 'a schema', schema)
  }
  if (holdsEntity(schema)) {
    throw invalidArgument(`The schema of adaptBody('${route}')`, 'one with no entity in it', schema)
  }
  if (hasKey(schema, 'content') && !hasKey(schema, 'type')) {
    throw invalidArgument('The schema of adaptBody', 'one schema for all media types', schema)
  }
  if (typeof convert !== 'function') {
    throw invalidArgument('The last argument of adaptBody', 'a function', convert)
  }
  return Object.freeze({ [kAdapter]: true, route, schema: withoutId(schema), convert })
}

/** Given an `$id` that it knows, Fastify's Ajv uses the older schema of that name. */
function withoutId (schema: object): object {
  if (!hasKey(schema, '$id') || hasReferences(schema)) return schema
  const { $id, ...own } = schema
  return own
}

export function isAdapter (value: unknown): value is Adapter {
  return hasKey(value, kAdapter)
}

/** Which bodies each version converts. */
export class Adapters {
  /** The methods that any adapter names. */
  readonly methods = new Set<string>()
  /** By method and comparable path, and then by the name of the version that has it. */
  readonly #byRoute = new Map<string, Map<string, Adapter>>()

  constructor (private readonly versions: Versions, private readonly routes: VersionedRoutes) {
    for (const { name, adapt } of versions.all) {
      for (const adapter of adapt) {
        const [method, path] = routes.parseRoute(adapter.route)
        const own = this.#byRoute.get(`${method} ${path}`) ?? new Map<string, Adapter>()
        if (own.has(name)) throw badAdapter(name, 'a list with each route once', adapter)
        this.#byRoute.set(`${method} ${path}`, own.set(name, adapter))
        this.methods.add(method)
      }
    }
  }

  /** Whether some version has an adapter for this route's path and one of its methods. */
  mayAdapt ({ methods, path }: VersionedRoute): boolean {
    return methods.some(method => this.#byRoute.has(`${method} ${path}`))
  }

  /** The adapters between a version and the one that declared the route, the newest first. */
  chainFor (route: VersionedRoute, method: string, { lineage, distances }: Version): Adapter[] {
    const byVersion = this.#byRoute.get(`${method} ${route.path}`)
    return lineage.slice(0, distances.get(route.version) ?? 0)
      .flatMap(name => byVersion?.get(name) ?? [])
  }

  /** The version whose form a body has after its chain: the one before the oldest adapter's. */
  formAfter (route: VersionedRoute, method: string, { lineage, distances }: Version): string {
    const byVersion = this.#byRoute.get(`${method} ${route.path}`)
    const between = lineage.slice(0, distances.get(route.version))
    return lineage[between.findLastIndex(name => byVersion?.has(name)) + 1]!
  }

  /** Throws if a version adapts what it does not inherit. */
  check (): void {
    for (const version of this.versions.all) {
      for (const adapter of version.adapt) {
        const [method, path] = this.routes.parseRoute(adapter.route)
        if (this.routes.routesAt(path, version, method).some(it => it.version !== version.name)) continue
        throw badAdapter(version.name, 'for routes that it inherits, without any prefix', adapter)
      }
    }
  }
}

function badAdapter (name: string, expected: string, { route }: Adapter): Error {
  return new InvalidOption(`${OWNER}, version ${show(name)}`, 'adapt', expected, show(route))
}
