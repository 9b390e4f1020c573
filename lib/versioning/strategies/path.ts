import { hasRouterOption } from '../paths.js'
import type { Version } from '../versions.js'
import type { StrategyFactory } from './strategy.js'

/** `/api/v2/thing`, read as the router would read a real prefix. */
export const path: StrategyFactory = ({ all }, { prefix = '' }, fastify) => {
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
