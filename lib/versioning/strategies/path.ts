import type { FastifyInstance } from 'fastify'
import type { Version } from '../versions.js'
import type { StrategyFactory } from './strategy.js'

type RouterOption = 'caseSensitive' | 'ignoreDuplicateSlashes' | 'useSemicolonDelimiter'

/** `/api/v2/thing`, read as the router would read a real prefix. */
export const path: StrategyFactory = ({ all }, { prefix = '' }, fastify) => {
  const ignoresCase = valuesOf(fastify, 'caseSensitive').includes(false)
  const fold = (name: string): string => ignoresCase ? name.toLowerCase() : name
  const names = all.map(version => fold(version.name))
  const named = (segment: string): Version | undefined => all[names.indexOf(fold(segment))]

  const slash = valuesOf(fastify, 'ignoreDuplicateSlashes').includes(true) ? '/+' : '/'
  const ends = valuesOf(fastify, 'useSemicolonDelimiter').includes(true) ? '/?#;' : '/?#'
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

/** Fastify takes the router's options in two places. */
function valuesOf ({ initialConfig }: FastifyInstance, option: RouterOption): unknown[] {
  return [initialConfig[option], Object(initialConfig.routerOptions)[option]]
}

/** A name is ASCII, so this is all of percent-decoding that can lead to one. */
function decode (segment: string): string {
  if (!segment.includes('%')) return segment
  return segment.replace(/%([2-7][\da-f])/gi, (_escape, code) => String.fromCharCode(parseInt(code, 16)))
}
