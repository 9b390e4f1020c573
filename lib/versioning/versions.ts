// The option `versions`, checked, with each version's ancestors worked out.
import type { VersioningOptions, VersionOptions } from '../../types/versioning.js'
import { anyOf } from '../core/check-options.js'
import { InvalidOption } from '../core/error-codes.js'
import { show } from '../core/values.js'

/** Names the plugin in the errors for its options. */
export const OWNER = 'versioningPlugin'

/** What `adaptBody` gives. */
export interface Adapter {
  /** As `POST /issues`. */
  route: string
  schema: object
  convert (body: unknown): unknown
}

export interface Version {
  name: string
  routes: VersionOptions['routes'] | undefined
  /** Its own name, then its parent's, and so on. */
  lineage: string[]
  /** The place of each name in `lineage`. */
  distances: ReadonlyMap<string, number>
  adapt: readonly Adapter[]
  /** The inherited routes that end here, as `GET /legacy`. */
  remove: readonly string[]
  /** Deprecation and Sunset, where it has them. */
  headers: Record<string, string> | undefined
}

export interface Versions {
  all: Version[]
  byName: ReadonlyMap<string, Version>
  /** For a request that names none; `undefined` under `strict`. */
  fallback: Version | undefined
}

export function resolveVersions (options: VersioningOptions): Versions {
  const listed = options.versions as readonly VersionOptions[]
  const names = listed.map(({ name }) => name)
  // Headers are matched in any case.
  const folded = names.map(name => name.toLowerCase())
  const duplicate = names.find((name, index) => folded.indexOf(name.toLowerCase()) < index)
  if (duplicate !== undefined) {
    throw new InvalidOption(OWNER, 'versions', 'without duplicate names', `${show(duplicate)} twice`)
  }

  const listedByName = new Map(listed.map(version => [version.name, version]))
  const all = listed.map((version): Version => {
    const lineage = lineageOf(version, listedByName)
    return {
      name: version.name,
      routes: version.routes,
      lineage,
      distances: new Map(lineage.map((name, distance) => [name, distance])),
      adapt: (version.adapt ?? []) as unknown as Adapter[],
      remove: version.remove ?? [],
      headers: lifecycleHeaders(version)
    }
  })
  const byName = new Map(all.map(version => [version.name, version]))
  const fallback = byName.get(options.default ?? names.at(-1)!)
  if (fallback === undefined) {
    throw new InvalidOption(OWNER, 'default', anyOf(...names).expected, show(options.default))
  }
  return { all, byName, fallback: options.strict ? undefined : fallback }
}

function lineageOf (version: VersionOptions, listed: ReadonlyMap<string, VersionOptions>): string[] {
  const lineage = new Set([version.name])
  for (let child = version; child.extends !== undefined;) {
    const owner = `${OWNER}, version '${child.name}'`
    const parent = listed.get(child.extends)
    if (parent === undefined) {
      throw new InvalidOption(owner, 'extends', 'a listed version', `the unknown ${show(child.extends)}`)
    }
    if (lineage.has(parent.name)) {
      throw new InvalidOption(owner, 'extends', 'without a cycle', [...lineage, parent.name].join(' > '))
    }
    lineage.add(parent.name)
    child = parent
  }
  return [...lineage]
}

function lifecycleHeaders ({ name, deprecated, sunset }: VersionOptions): Version['headers'] {
  const from = deprecated && new Date(deprecated)
  const until = sunset && new Date(sunset)
  if (from && until && until < from) {
    const owner = `${OWNER}, version ${show(name)}`
    throw new InvalidOption(owner, 'sunset', 'no earlier than `deprecated`', show(sunset))
  }
  if (!from && !until) return undefined
  return {
    ...(from && { deprecation: `@${Math.floor(from.getTime() / 1000)}` }),
    ...(until && { sunset: until.toUTCString() })
  }
}
