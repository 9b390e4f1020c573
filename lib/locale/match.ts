import { match } from '@formatjs/intl-localematcher'
import { preferencesOf, remembering } from '../http/negotiation.js'

// Intl.Locale takes microseconds for each, and no person has more.
const MOST_PREFERENCES = 32

// The written forms of Norwegian, which browsers and apps name in either way.
const STAND_INS: Record<string, string[]> = { nb: ['no'], no: ['nb'], nn: ['no', 'nb'] }

interface Tag {
  /** In lower case, with hyphens. */
  text: string
  language: string
  /** The likely script, also where the tag names none: `zh-TW` is `Hant`. */
  script: string | undefined
  /** The likely region, likewise. */
  region: string | undefined
  namesRegion: boolean
}

interface Offer extends Tag {
  locale: string
}

export function parseTag (tag: string): Tag | undefined {
  const text = normalize(tag)
  try {
    const named = new Intl.Locale(text)
    const { language, script, region } = named.maximize()
    return { text, language, script, region, namesRegion: named.region !== undefined }
  } catch {
    return undefined
  }
}

/** Chooses among `locales` by a `?locale=` value, then an Accept-Language header. */
export function localeMatcher (
  locales: readonly string[]
): (parameter: unknown, header: string | undefined) => string {
  const offers = locales.map(locale => ({ ...parseTag(locale)!, locale }))

  const byHeader = remembering(header => {
    const preferences = preferencesOf('languages', normalize(header))
    const accepted = preferences.accepted.map(bareTag)
    const excluded = new Set([...preferences.excluded].map(bareTag))
    const allowed = offers.filter(({ text }) =>
      accepted.includes(text) || !prefixesOf(text).some(range => excluded.has(range)))
    for (const range of accepted.slice(0, MOST_PREFERENCES)) {
      const offer = range === '*' ? allowed[0] : closest(range, allowed, accepted)
      if (offer !== undefined) return offer.locale
    }
    return (allowed[0] ?? offers[0]!).locale
  })

  const byParameter = remembering(parameter =>
    ({ locale: closest(bareTag(parameter), offers, [])?.locale }))

  return (parameter, header = '') =>
    (typeof parameter === 'string' ? byParameter(parameter).locale : undefined) ?? byHeader(header)
}

/** By tag, then script, then language. `accepted` is all that the client listed, best first. */
function closest (range: string, offers: Offer[], accepted: string[]): Offer | undefined {
  const wanted = parseTag(range)
  if (wanted === undefined) return undefined
  const sameLanguage = [wanted.language, ...STAND_INS[wanted.language] ?? []]
    .map(name => offers.filter(({ language }) => language === name))
    .find(some => some.length > 0) ?? []
  const sameScript = sameLanguage.filter(({ script }) => script === wanted.script)
  const sameRegion = sameScript.filter(({ region }) => region === wanted.region)
  const firstListed = (some: Offer[]): Offer | undefined =>
    accepted.flatMap(tag => some.filter(({ text }) => text === tag))[0]
  return sameScript.find(({ text }) => text === wanted.text) ??
    // The script and the region of a bare language are only guesses.
    (wanted.text.includes('-') ? undefined : firstListed(sameLanguage)) ??
    sameRegion.find(({ namesRegion }) => namesRegion && wanted.namesRegion) ??
    sameRegion[0] ??
    firstListed(sameScript) ??
    sameScript.find(({ text }) => wanted.text.startsWith(`${text}-`)) ??
    nearestRegion(wanted, sameScript) ??
    sameLanguage[0]
}

/** By CLDR's distances: Australia is nearer to Britain than to the US. */
function nearestRegion (wanted: Tag, offers: Offer[]): Offer | undefined {
  if (offers.length < 2) return offers[0]
  const tags = offers.map(fullTag)
  return offers[tags.indexOf(match([fullTag(wanted)], tags, tags[0]!))]
}

function fullTag ({ language, script, region }: Tag): string {
  return [language, script, region].filter(Boolean).join('-')
}

/** Without spaces around it, or what POSIX adds: `en_US.UTF-8`, `de_DE@euro`. */
function bareTag (text: string): string {
  return text.split(/[.@]/, 1)[0]!.trim()
}

function normalize (text: string): string {
  return text.toLowerCase().replaceAll('_', '-')
}

/** `zh`, `zh-hant` and `zh-hant-tw` for `zh-hant-tw`. */
function prefixesOf (text: string): string[] {
  return text.split('-').map((_, index, subtags) => subtags.slice(0, index + 1).join('-'))
}
