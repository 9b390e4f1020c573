import type { StrategyFactory } from './strategy.js'

/** `/api/v2/thing` */
export const path: StrategyFactory = ({ all }, { prefix }) => {
  const byName = new Map(all.map(version => [version.name, version]))
  const depth = prefix.split('/').filter(Boolean).length
  // A proxy may send the whole URL, scheme and host included.
  const segment = new RegExp(`^(?:\\w+://[^/]*)?(?:/+[^/?]+){${depth}}/+([^/?#;]*)`)
  return {
    select: request => byName.get(segment.exec(request.url!)?.[1] as string),
    refusalStatus: 404,
    pathParameter: 'apiVersion'
  }
}
