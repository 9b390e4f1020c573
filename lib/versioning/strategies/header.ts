import { preferencesOf, remembering } from '../../http/negotiation.js'
import type { Version } from '../versions.js'
import type { StrategyFactory } from './strategy.js'

/** `Accept: application/vnd.acme-v2+json` */
export const header: StrategyFactory = ({ all, fallback }, { vendor }) => {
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
