import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import type { VersioningOptions } from '../../../types/versioning.js'
import type { Version, Versions } from '../versions.js'

/** One way for a client to name a version. */
export interface Strategy {
  /** The version that a request gets, or `undefined` if it is to be refused. */
  select (request: IncomingMessage): Version | undefined
  refusalStatus: number
  /** The request header that the answer depends on. */
  vary?: string
  inPath?: {
    /** The route parameter that stands for the version, ahead of each route's own path. */
    parameter: string
    /** The version that the router's value of that parameter names. */
    named (segment: string): Version | undefined
    /** Puts a version into a URL that has none. */
    insert (url: string, name: string): string
  }
  /** The parameter that OpenAPI shows for the version. */
  documentedAs?: { part: 'headers' | 'querystring', name: string }
  /** The Accept header that reaches a version. OpenAPI has no way to declare one. */
  acceptFor? (version: Version): string
}

export type StrategyFactory =
  (versions: Versions, options: VersioningOptions, fastify: FastifyInstance) => Strategy
