import type { FastifyInstance } from 'fastify'
import { noteOf } from '../options/apps.js'
import { hasKey } from '../options/check.js'
import { kCheckVersions } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import type { Routing } from './routing.js'
import type { Versions } from './versions.js'

const kNames = Symbol.for('fastify-jsend.versionNames')

/** The versions as entities see them, by name. */
export function apiVersionsOf (fastify: FastifyInstance, versions: Versions): Map<string, ApiVersion> {
  const inApp = noteOf(fastify, kNames, () => new Set<string>())
  for (const { name } of versions.all) inApp.add(name)
  const siblings = new Map<string, ApiVersion>()
  for (const { name, distances } of versions.all) {
    // To another registration's versions, these are outside, where every change has been made.
    const follows: ApiVersion['follows'] = other =>
      versions.byName.has(other) ? distances.has(other) : inApp.has(other) || undefined
    siblings.set(name, { name, follows, siblings })
  }
  return siblings
}

/** Stops start-up if a route's entity has an `addedIn` or a `removedIn` that names no version. */
export function checkEntities ({ claims, apiVersions }: Routing): void {
  const seen = new Set<object>()
  for (const { present, version } of claims.all) {
    if (!hasKey(present, kCheckVersions)) continue
    Reflect.apply(present[kCheckVersions] as () => void, present, [apiVersions.get(version), seen])
  }
}
