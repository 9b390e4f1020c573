import type { StrategyFactory } from './strategy.js'

/** `Accept-Version: v2` */
export const acceptVersion: StrategyFactory = ({ all, fallback }, { header = 'Accept-Version' }) => {
  const name = header.toLowerCase()
  const byName = new Map(all.map(version => [version.name.toLowerCase(), version]))
  return {
    select (request) {
      const asked = String(request.headers[name] ?? '').toLowerCase()
      return asked === '' || asked === '*' ? fallback : byName.get(asked)
    },
    refusalStatus: 406,
    vary: header,
    documentedAs: { part: 'headers', name }
  }
}
