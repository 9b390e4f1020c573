// The option `using`: how a request names its version.
import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import type { VersioningOptions } from '../../types/versioning.js'
import { preferencesOf, remembering } from '../http/negotiation.js'
import { searchParamsOf } from '../http/semantics.js'
import { hasRouterOption } from './finder.js'
import type { Version, Versions } from './versions.js'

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

type StrategyFactory =
  (versions: Versions, options: VersioningOptions, fastify: FastifyInstance) => Strategy

/** `Accept-Version: v2` */
const acceptVersion: StrategyFactory = ({ all, fallback }, { header = 'Accept-Version' }) => {
  const name = header.toLowerCase()
  const byName = new Map(all.map(version => [version.name.toLowerCase(), version]))
  return {
    select (request) {
      const requested = String(request.headers[name] ?? '').toLowerCase()
      return requested === '' || requested === '*' ? fallback : byName.get(requested)
    },
    refusalStatus: 406,
    vary: header,
    documentedAs: { part: 'headers', name }
  }
}

/** `Accept: application/vnd.acme-v2+json` */
const header: StrategyFactory = ({ all, fallback }, { vendor }) => {
  const base = `application/vnd.${vendor}`.toLowerCase()
  const acceptFor = ({ name }: Version): string => `${base}-${name.toLowerCase()}+json`
  const byType = new Map(all.map(version => [acceptFor(version), version]))
  const anyVersion = ['*/*', 'application/*', 'application/json', base, `${base}+json`]
  const namesVersion = (type: string): boolean =>
    type.startsWith(`${base}-`) || (type.startsWith('application/vnd.') && type.endsWith('+json'))

  const negotiate = remembering((accept): { version: Version | undefined } => {
    const { accepted, excluded } = preferencesOf('mediaTypes', accept)
    // Every version is JSON, so one that is named beats a general type of any q-value.
    for (const type of accepted) {
      const version = byType.get(type) ?? byType.get(`${type}+json`)
      if (version !== undefined) return { version }
    }
    const takesAny = accepted.some(type => anyVersion.includes(type)) || !accepted.some(namesVersion)
    const isExcluded = fallback !== undefined && excluded.has(acceptFor(fallback))
    return { version: takesAny && !isExcluded ? fallback : undefined }
  })

  return {
    select: request => negotiate(request.headers.accept ?? '').version,
    refusalStatus: 406,
    vary: 'Accept',
    acceptFor
  }
}

/** `?apiver=v2` */
const param: StrategyFactory = ({ all, fallback }, { parameter = 'apiver' }) => ({
  select (request) {
    const requested = searchParamsOf(request.url!).getAll(parameter).join()
    return requested === '' ? fallback : all.find(({ name }) => name === requested)
  },
  refusalStatus: 404,
  documentedAs: { part: 'querystring', name: parameter }
})

/** `/api/v2/thing`, read as the router would read a real prefix. */
const path: StrategyFactory = ({ all }, { prefix = '' }, fastify) => {
  const ignoresCase = hasRouterOption(fastify, 'caseSensitive', false)
  const fold = (name: string): string => ignoresCase ? name.toLowerCase() : name
  // A Map is slower here, since it must hash each request's new string.
  const names = all.map(version => fold(version.name))
  const named = (segment: string): Version | undefined => all[names.indexOf(fold(segment))]

  const slash = hasRouterOption(fastify, 'ignoreDuplicateSlashes', true) ? '/+' : '/'
  const ends = hasRouterOption(fastify, 'useSemicolonDelimiter', true) ? '/?#;' : '/?#'
  const depth = `${fastify.prefix}/${prefix}`.split('/').filter(Boolean).length
  // A proxy may send the whole URL, scheme and host included.
  const upToVersion = new RegExp(`^(?:\\w+://[^/?]*)?(?:${slash}(?!/)[^${ends}]*){${depth}}`)
  const segment = new RegExp(`${upToVersion.source}${slash}([^${ends}]*)`)

  return {
    select: request => named(decode(segment.exec(request.url!)?.[1] ?? '')),
    refusalStatus: 404,
    inPath: {
      parameter: 'apiVersion',
      named,
      insert: (url, name) => url.replace(upToVersion, prefix => `${prefix}/${name}`)
    }
  }
}

/** A name is ASCII, so this is all of percent-decoding that can lead to one. */
function decode (segment: string): string {
  if (!segment.includes('%')) return segment
  return segment.replace(/%([2-7][\da-f])/gi, (_escape, code) => String.fromCharCode(parseInt(code, 16)))
}

export const STRATEGIES = { path, header, 'accept-version': acceptVersion, param }
