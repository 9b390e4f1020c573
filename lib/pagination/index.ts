import type { FastifyInstance, FastifyPluginAsync, FastifyReply } from 'fastify'
import fp from 'fastify-plugin'
import type { PageSource, PaginationOptions } from '../../types/pagination.js'
import { checkPluginOptions } from '../options/check.js'
import { setPageHeaders } from './headers.js'
import { DEFAULT_LIMITS, LIMIT_RULES, resolveLimits, routeLimits } from './limits.js'
import { loadPage } from './page.js'
import { dropBlankParameters, readPageQuery } from './query.js'

export { PageQuery } from './schema.js'
export type { PageSource, PaginationOptions, Slice } from '../../types/pagination.js'

async function plugin (fastify: FastifyInstance, options: PaginationOptions): Promise<void> {
  checkPluginOptions('paginationPlugin', options, LIMIT_RULES)
  const limits = resolveLimits('paginationPlugin', options, DEFAULT_LIMITS)

  fastify.decorateReply('paginate', async function<Row> (this: FastifyReply, source: PageSource<Row>) {
    const { request } = this
    const query = readPageQuery(request.url, routeLimits(request.routeOptions, limits))
    const page = await loadPage(source, query)
    setPageHeaders(this, query, page)
    return page.rows
  })
  fastify.addHook('preValidation', dropBlankParameters)
  // A route's bad options stop start-up where this hook sees the route, and else its request.
  fastify.addHook('onRoute', route => { routeLimits(route, limits) })
}

/** Adds `reply.paginate`. */
export const paginationPlugin: FastifyPluginAsync<PaginationOptions> = fp(plugin, {
  name: 'fastify-jsend/pagination',
  fastify: '5.x'
})

export default paginationPlugin
