import type { FastifyInstance, FastifyPluginAsync, FastifyReply } from 'fastify'
import fp from 'fastify-plugin'
import type { PaginationOptions } from '../../types/pagination.js'
import { routeOf } from '../context/route.js'
import { aFunction, checkPluginOptions, type OptionRules } from '../core/check-options.js'
import { kBaseUrl, kPageLimits } from '../core/symbols.js'
import { paginate, paginateByCursor } from './decorators.js'
import { DEFAULT_LIMITS, LIMIT_RULES, resolveLimits, routeLimits } from './limits.js'
import { prepareQuery } from './query.js'
import { checkSpelling, presentedStyle } from './style.js'

export { cursorPageOf, pageOf } from './pages.js'
export { PageQuery } from './style.js'
export type { PageParameter, PageQuerySchema } from './style.js'
export type { ListCondition, ListOperand, ListQuery, ListSource } from '../../types/list.js'
export type {
  CursorPageOptions, CursorPaging, CursorSource, PageOf, PageOptions, PageSource, PaginationOptions,
  Paging, Slice
} from '../../types/pagination.js'

const RULES: OptionRules<PaginationOptions> = {
  ...LIMIT_RULES,
  baseUrl: {
    expected: 'a path, an http or https URL, or a function',
    test: value => aFunction.test(value) ||
      (typeof value === 'string' && /^(?:(?:\/|https?:\/\/)[^?#]*)?$/.test(value))
  }
}

async function plugin (fastify: FastifyInstance, options: PaginationOptions): Promise<void> {
  checkPluginOptions('paginationPlugin', options, RULES)
  const limits = resolveLimits('paginationPlugin', options, DEFAULT_LIMITS)

  for (const [name, decorator] of Object.entries({ paginate, paginateByCursor })) {
    fastify.decorateReply(name, async function (this: FastifyReply, source: never) {
      return decorator(this, source, routeLimits(routeOf(this.request), limits))
    })
  }
  fastify.decorateReply(kBaseUrl, { getter: () => options.baseUrl })
  fastify.decorate(kPageLimits, limits)
  fastify.addHook('preValidation', prepareQuery)
  // A route's bad options stop start-up where this hook sees the route, and else its request.
  fastify.addHook('onRoute', route => {
    routeLimits(route, limits)
    checkSpelling(route)
    presentedStyle(route)?.list?.check()
  })
}

/**
 * Adds `reply.paginate` and `reply.paginateByCursor`.
 *
 * @example
 * app.register(paginationPlugin, { perPage: 20, maxPerPage: 50 })
 */
export const paginationPlugin: FastifyPluginAsync<PaginationOptions> = fp(plugin, {
  name: 'fastify-jsend/pagination',
  fastify: '5.x'
})

export default paginationPlugin
