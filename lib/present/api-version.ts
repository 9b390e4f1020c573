// All that entities know of versions, so that neither subpath need load the other.
import type { FastifyRequest } from 'fastify'
import { kVersions } from '../core/symbols.js'

/** A version of an API, as an entity sees it. */
export interface ApiVersion {
  name: string
  /** Whether it is the named version, or extends it. `undefined` if no version has that name. */
  follows (name: string): boolean | undefined
  /** All the versions of its registration by name, itself included. */
  siblings: ReadonlyMap<string, ApiVersion>
}

/** The version that a request asks for, or another of its API's. `undefined` outside the versions. */
export function versionOf (
  request: FastifyRequest | undefined, name: unknown = (request as { apiVersion?: string })?.apiVersion
): ApiVersion | undefined {
  const scope = request?.server as { [kVersions]?: ReadonlyMap<unknown, ApiVersion> } | undefined
  return scope?.[kVersions]?.get(name)
}
