import { match } from '@formatjs/intl-localematcher'
import type { FastifyInstance, FastifyPluginAsync, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import type { LocaleOptions } from '../../types/locale.js'
import { hideFromSchema } from '../context/query-parameters.js'
import { checkPluginOptions, type OptionRules } from '../core/check-options.js'
import { kLocale } from '../core/symbols.js'
import { extendVary, preferencesOf, remembering } from '../http/negotiation.js'

export type { LocaleOptions } from '../../types/locale.js'

type WithLocale = FastifyRequest & { [kLocale]?: string }

const RULES: OptionRules<LocaleOptions> = {
  locales: {
    expected: "a list of at least one language tag, such as ['en', 'pt-BR']",
    test: value => Array.isArray(value) && value.length > 0 &&
      value.every(tag => typeof tag === 'string' && parseTag(tag) !== undefined),
    required: true
  }
}

async function plugin (fastify: FastifyInstance, options: LocaleOptions): Promise<void> {
  checkPluginOptions('localePlugin', options, RULES)
  const match = localeMatcher(options.locales)

  // Worked out when first read, so every hook can have it, whatever the order of registration.
  fastify.decorateRequest('locale', {
    getter (this: WithLocale) {
      return (this[kLocale] ??= match(Object(this.query).locale, this.headers['accept-language']))
    },
    setter (this: WithLocale, locale: string) {
      this[kLocale] = locale
    }
  })

  // Before validation, which may remove `locale` from the query.
  fastify.addHook('onRequest', (request: WithLocale, _reply, done) => {
    request[kLocale] = request.locale
    hideFromSchema(request, 'locale')
    done()
  })

  fastify.addHook('onSend', (request, reply, _payload, done) => {
    if (!reply.hasHeader('content-language')) {
      reply.header('content-language', request.locale.replaceAll('_', '-'))
    }
    extendVary(reply, 'Accept-Language')
    done()
  })
}

/**
 * Sets `request.locale` from `?locale=`, then Accept-Language.
 *
 * @example
 * app.register(localePlugin, { locales: ['en', 'de'] })
 * app.get('/hello', async request => request.locale === 'de' ? 'Hallo' : 'Hello')
 */
export const localePlugin: FastifyPluginAsync<LocaleOptions> = fp(plugin, {
  name: 'fastify-jsend/locale',
  fastify: '5.x'
})

export default localePlugin

// Intl.Locale takes microseconds for each, and no person has more.
const MAX_PREFERENCES = 32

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

function parseTag (tag: string): Tag | undefined {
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
function localeMatcher (
  locales: readonly string[]
): (parameter: unknown, header: string | undefined) => string {
  const offers = locales.map(locale => ({ ...parseTag(locale)!, locale }))

  const byHeader = remembering(header => {
    const preferences = preferencesOf('languages', normalize(header))
    const accepted = preferences.accepted.map(bareTag)
    const excluded = new Set([...preferences.excluded].map(bareTag))
    const allowed = offers.filter(({ text }) =>
      accepted.includes(text) || !prefixesOf(text).some(range => excluded.has(range)))
    for (const range of accepted.slice(0, MAX_PREFERENCES)) {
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
