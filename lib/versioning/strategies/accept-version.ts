import type { StrategyFactory } from './strategy.js'

/** `Accept-Version: v2` */
export const acceptVersion: StrategyFactory = ({ all, fallback }) => {
  const byName = new Map(all.map(version => [version.name.toLowerCase(), version]))
  return {
    select (request) {
      const asked = String(request.headers['accept-version'] ?? '').toLowerCase()
      return asked === '' || asked === '*' ? fallback : byName.get(asked)
    },
    refusalStatus: 406,
    vary: 'Accept-Version',
    documentedAs: { part: 'headers', name: 'accept-version' }
  }
}
