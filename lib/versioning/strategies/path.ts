import type { StrategyFactory } from './strategy.js'

/** `/api/v2/thing` */
export const path: StrategyFactory = ({ all }, { prefix }) => {
  const byName = new Map(all.map(version => [version.name, version]))
  const depth = prefix.split('/').filter(Boolean).length
  // A proxy may send the whole URL, scheme and host included.
  const upToVersion = new RegExp(`^(?:\\w+://[^/]*)?(?:/+[^/?]+){${depth}}`)
  const segment = new RegExp(`${upToVersion.source}/+([^/?#;]*)`)
  return {
    select: request => byName.get(segment.exec(request.url!)?.[1] as string),
    refusalStatus: 404,
    inPath: {
      parameter: 'apiVersion',
      insert: (url, name) => url.replace(upToVersion, prefix => `${prefix}/${name}`)
    }
  }
}
