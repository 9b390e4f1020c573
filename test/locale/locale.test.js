import { Type } from '@sinclair/typebox'
import t from 'tap'
import { entity } from 'fastify-jsend/entity'
import { localePlugin } from 'fastify-jsend/locale'
import { answers, buildApp, objectOf, ok } from '../helpers.js'

const locales = ['en', 'en-GB', 'de', 'pt_BR', 'zh-Hans', 'zh-Hant', 'sr-Latn', 'es-MX', 'es']

async function localizedApp (t, options = { locales }) {
  const app = await buildApp(t)
  await app.register(localePlugin, options)
  return app.get('/', request => request.locale)
}

t.test('Accept-Language is matched in q order by tag, script, then language', async t => {
  const app = await localizedApp(t)
  for (const [header, locale] of [
    ['en-GB', 'en-GB'], ['EN_gb', 'en-GB'], ['en-AU', 'en'], ['es-AR', 'es'], ['de-CH', 'de'],
    ['pt', 'pt_BR'], ['pt-PT', 'pt_BR'], ['zh-TW', 'zh-Hant'], ['zh-HK', 'zh-Hant'], ['zh', 'zh-Hans'],
    ['sr-Cyrl', 'sr-Latn'], ['fr, de;q=0.5, en;q=0.4', 'de'], ['en;q=0.1, de-AT;q=0.9', 'de'],
    ['en;q=0, *', 'de'], ['en;q=0', 'de'], ['en;q=0, en-GB', 'en-GB'], ['de;q=0, de-CH', 'en'],
    ['en-GB;q=0, *', 'en'], ['en;q=0,de;q=0,pt;q=0,zh;q=0,sr;q=0,es;q=0', 'en'],
    ['fr', 'en'], ['', 'en'], ['!!;q=x,,"', 'en'], ['__proto__', 'en']
  ]) {
    const response = await app.inject({ url: '/', headers: { 'accept-language': header } })
    answers(t, response, 200, ok(locale), header)
    t.has(response.headers, { 'content-language': locale.replace('_', '-'), vary: 'Accept-Language' })
  }
})

t.test('?locale= goes first, and nonsense there falls through', async t => {
  const app = await localizedApp(t)
  const querystring = objectOf({}, { additionalProperties: false })
  app.get('/strict', { schema: { querystring } }, request => request.locale)
  for (const [url, locale] of [
    ['/?locale=ZH_tw', 'zh-Hant'], ['/strict?locale=es', 'es'], ['/?locale=%00', 'de'],
    ['/?locale=fr', 'de'], ['/?locale=en&locale=es', 'de']
  ]) answers(t, await app.inject({ url, headers: { 'accept-language': 'de' } }), 200, ok(locale), url)
})

t.test('entities see the locale, and the app may overrule it', async t => {
  const app = await localizedApp(t)
  const present = entity().expose('locale', Type.String(), { value: (_, { locale }) => locale })
  const preHandler = async request => { request.locale = 'de' }
  app.get('/entity', { config: { present }, preHandler }, () => ({}))
  app.get('/own', (_, reply) => reply.headers({ 'content-language': 'fr', vary: 'Origin' }).send())
  const response = await app.inject('/entity')
  answers(t, response, 200, ok({ locale: 'de' }))
  t.equal(response.headers['content-language'], 'de')
  t.has((await app.inject('/own')).headers,
    { 'content-language': 'fr', vary: 'Origin, Accept-Language' })
})

t.test('bad locales stop start-up', async t => {
  for (const options of [{}, { locales: [] }, { locales: ['en', 'not a tag'] }, { locales: 'en' }]) {
    await t.rejects(localizedApp(t, options), /localePlugin: option 'locales' must be/)
  }
})

t.test('what browsers send gets the best offer', async t => {
  for (const [header, offers, locale] of [
    ['en-AU,en-GB;q=0.9', 'en-US en-GB', 'en-GB'], ['en-AU,en-GB;q=0.9,en;q=0.8', 'en en-GB', 'en-GB'],
    ['en-IN,en;q=0.9', 'en-US en-GB', 'en-GB'], ['en-NZ,en-US;q=0.9', 'en-GB en-US', 'en-US'],
    ['en-PH', 'en-GB en-US', 'en-US'], ['es-MX,es-419;q=0.9', 'es-ES es-419', 'es-419'],
    ['es-AR', 'es-ES es-MX', 'es-MX'], ['pt-AO', 'pt-BR pt-PT', 'pt-PT'],
    ['zh-MO', 'zh-CN zh-TW zh-HK', 'zh-HK'], ['zh-TW,zh;q=0.9', 'zh zh-Hant-HK', 'zh-Hant-HK'],
    ['nb-NO', 'en no', 'no'], ['no,en;q=0.9', 'en nb', 'nb'], ['nn-NO', 'en nb', 'nb'],
    ['nb', 'no nb-NO', 'nb-NO'], ['iw', 'en he', 'he'], ['de-AT,en-US;q=0.9', 'en-US de-DE', 'de-DE'],
    ['en,en-GB;q=0.9', 'en-US en-GB', 'en-GB'], ['zh,zh-TW;q=0.9', 'zh-CN zh-TW', 'zh-TW'],
    ['uk', 'en ru', 'en'], ['da', 'en nb', 'en'], ['qaa-US', 'en qaa-GB qaa-FR', 'qaa-GB']
  ]) {
    const app = await localizedApp(t, { locales: offers.split(' ') })
    t.equal((await app.inject({ url: '/', headers: { 'accept-language': header } })).json().data, locale)
  }
})

t.test('an offer that names the wanted region beats one that only implies it', async t => {
  for (const [tag, offers, locale] of [
    ['zh-Hans-CN', 'zh zh-CN', 'zh-CN'], ['zh-TW', 'zh-Hant zh-Hant-TW', 'zh-Hant-TW'],
    ['de-DE-1996', 'de de-DE', 'de-DE'], ['zh-Hans', 'zh zh-CN', 'zh'], ['en-US', 'en-GB en', 'en']
  ]) {
    const app = await localizedApp(t, { locales: offers.split(' ') })
    answers(t, await app.inject({ url: '/', headers: { 'accept-language': tag } }), 200, ok(locale), tag)
    answers(t, await app.inject(`/?locale=${tag}`), 200, ok(locale), tag)
  }
})

t.test("spaces around a tag, and a POSIX locale's suffixes, are ignored", async t => {
  const app = await localizedApp(t)
  for (const [tag, locale] of [
    ['en_GB.UTF-8', 'en-GB'], ['de_DE@euro', 'de'], [' de ', 'de'], [' es_MX.utf8 ', 'es-MX'],
    ['.', 'en']
  ]) {
    answers(t, await app.inject(`/?locale=${encodeURIComponent(tag)}`), 200, ok(locale), tag)
    answers(t, await app.inject({ url: '/', headers: { 'accept-language': tag } }), 200, ok(locale), tag)
  }
})

t.test('q=0 excludes a tag that has a POSIX suffix', async t => {
  const app = await localizedApp(t, { locales: ['en-US', 'de'] })
  const headers = { 'accept-language': 'en_US.UTF-8;q=0, *' }
  answers(t, await app.inject({ url: '/', headers }), 200, ok('de'))
})
