import type { FastifyInstance, FastifyPluginAsync, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import type { LocaleOptions } from '../../types/locale.js'
import { checkPluginOptions } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { extendVary } from '../http/negotiation.js'
import { hideFromSchema } from '../options/query.js'
import { localeMatcher, parseTag } from './match.js'

export type { LocaleOptions } from '../../types/locale.js'

const kLocale = Symbol.for('fastify-jsend.locale')

type WithLocale = FastifyRequest & { [kLocale]?: string }

const RULES: Rules<LocaleOptions> = {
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
