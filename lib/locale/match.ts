import { preferencesOf, remembering } from '../http/negotiation.js'

// Intl.Locale takes microseconds for each, and no person has more.
const MOST_PREFERENCES = 32

interface Tag {
  /** In lower case, with hyphens. */
  text: string
  language: string
  /** The likely script, also where the tag names none: `zh-TW` is `Hant`. */
  script: string | undefined
  region: string | undefined
}

interface Offer extends Tag {
  locale: string
}

export function parseTag (tag: string): Tag | undefined {
  const text = normalize(tag)
  try {
    const { language, script, region } = new Intl.Locale(text).maximize()
    return { text, language, script, region }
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
    const { accepted, excluded } = preferencesOf('languages', normalize(header))
    const allowed = offers.filter(({ text }) =>
      accepted.includes(text) || !prefixesOf(text).some(range => excluded.has(range)))
    for (const range of accepted.slice(0, MOST_PREFERENCES)) {
      const offer = range === '*' ? allowed[0] : closest(range, allowed)
      if (offer !== undefined) return offer.locale
    }
    return (allowed[0] ?? offers[0]!).locale
  })

  return (parameter, header = '') =>
    (typeof parameter === 'string' ? closest(parameter, offers)?.locale : undefined) ?? byHeader(header)
}

/** By tag, then script, then language. */
function closest (range: string, offers: Offer[]): Offer | undefined {
  const wanted = parseTag(range)
  if (wanted === undefined) return undefined
  const sameLanguage = offers.filter(({ language }) => language === wanted.language)
  const sameScript = sameLanguage.filter(({ script }) => script === wanted.script)
  return sameLanguage.find(({ text }) => text === wanted.text) ??
    sameScript.find(({ region }) => region === wanted.region) ??
    sameScript.find(({ text }) => wanted.text.startsWith(`${text}-`)) ??
    sameScript[0] ??
    sameLanguage[0]
}

function normalize (text: string): string {
  return text.toLowerCase().replaceAll('_', '-')
}

/** `zh`, `zh-hant` and `zh-hant-tw` for `zh-hant-tw`. */
function prefixesOf (text: string): string[] {
  return text.split('-').map((_, index, subtags) => subtags.slice(0, index + 1).join('-'))
}
