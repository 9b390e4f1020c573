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
