import type { FastifyInstance, FastifySchema, RouteOptions } from 'fastify'

// A method, so that plugins typed for any type provider or logger are accepted.
interface Callables {
  routes (fastify: FastifyInstance, options: never, done: (error?: Error) => void): unknown
  transform (
    input: { schema: FastifySchema, url: string, route: RouteOptions, openapiObject: {} }
  ): { schema: FastifySchema, url: string }
  transformObject (input: { openapiObject: {} }): object
}

/** One version of an API: what it extends, and what it changes. */
export interface VersionOptions {
  /** Letters, digits, dots, hyphens and underscores: `v2`, `admin.v1`, `2026-01-15`. */
  name: string
  /** The version whose routes this one has, unless it redefines them. */
  extends?: string
  /** A Fastify plugin with the routes that are new or changed. It runs once. */
  routes: Callables['routes']
  /** New bodies for inherited routes, from `adaptBody`. */
  adapt?: readonly BodyAdapter[]
  /** Inherited routes that end here, such as `'GET /legacy'`. */
  remove?: readonly string[]
  /** Sent as `Deprecation` (RFC 9745). A string is an ISO 8601 date. */
  deprecated?: Date | string
  /** Sent as `Sunset` (RFC 8594). */
  sunset?: Date | string
}

// `routes` is optional only here, so that code which reads it from a `VersionOptions` needs no check.
type ListedVersion = Partial<VersionOptions> & Pick<VersionOptions, 'name'>

/** What `adaptBody` gives. The key with `~` exists in the type only. */
export interface BodyAdapter {
  readonly route: string
  readonly '~adapts': true
}

/** Gives each version an OpenAPI document and a Swagger UI. */
export interface DocsOptions {
  /** Swagger UI is at `<routePrefix>/<version>`, and the document below it at `/json`. */
  routePrefix: string
  /** The `openapi` option of @fastify/swagger. `info.version` is set to the version's name. */
  openapi?: {
    info?: {
      title?: string, description?: string, termsOfService?: string, contact?: object, license?: object
    }
    [field: string]: unknown
  }
  /** Applied to each route before `jsendTransform`: Zod's `jsonSchemaTransform`, for one. */
  transform?: Callables['transform']
  /** Applied to each document before `jsendTransformObject`: Zod's `jsonSchemaTransformObject`. */
  transformObject?: Callables['transformObject']
}

/** The options of `versioningPlugin`. */
export interface VersioningOptions {
  /** How a client names a version. Default: `'path'`. */
  using?: 'path' | 'header' | 'accept-version' | 'param'
  /** The `acme` of `application/vnd.acme-v2+json`. Required with `using: 'header'`. */
  vendor?: string
  /** The query parameter of `using: 'param'`. Default: `'apiver'`. */
  parameter?: string
  /** The header of `using: 'accept-version'`. Default: `'Accept-Version'`. */
  header?: string
  /** Goes before every versioned route, and before the version in a path. */
  prefix?: string
  versions: ReadonlyArray<VersionOptions | ListedVersion>
  /** The version of a request that names none. Default: the last listed. */
  default?: string
  /** Refuses a request that names no version. */
  strict?: boolean
  docs?: DocsOptions
}

declare module 'fastify' {
  interface FastifyRequest {
    /** The version asked for, on inherited routes too. `undefined` outside the versions. */
    apiVersion: string | undefined
  }
}
