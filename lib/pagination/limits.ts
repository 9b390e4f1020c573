// The default and the largest size of a page, for the plugin and for each route.
import type { FastifyInstance, RouteOptions } from 'fastify'
import type { PageLimits } from '../../types/pagination.js'
import { checkOptions, type OptionRule, type OptionRules } from '../core/check-options.js'
import { InvalidOption } from '../core/error-codes.js'
import { kPageLimits } from '../core/symbols.js'

export type Limits = Required<PageLimits>

export const DEFAULT_LIMITS: Limits = { perPage: 10, maxPerPage: 100 }

const aCount: OptionRule = {
  expected: 'a positive integer',
  test: value => Number.isSafeInteger(value) && (value as number) > 0
}

export const LIMIT_RULES: OptionRules<PageLimits> = { perPage: aCount, maxPerPage: aCount }

export function resolveLimits (owner: string, options: PageLimits, base: Limits): Limits {
  const maxPerPage = options.maxPerPage ?? base.maxPerPage
  const perPage = options.perPage ?? Math.min(base.perPage, maxPerPage)
  if (perPage <= maxPerPage) return { perPage, maxPerPage }
  throw new InvalidOption(owner, 'perPage', `at most maxPerPage, ${maxPerPage}`, String(perPage))
}

export function routeLimits (
  { url, config }: { url: string | undefined, config?: { pagination?: PageLimits } },
  base: Limits
): Limits {
  if (config?.pagination === undefined) return base
  const owner = `config.pagination of ${url}`
  checkOptions(owner, config.pagination, LIMIT_RULES)
  return resolveLimits(owner, config.pagination, base)
}

/** A route's limits, for its document; `undefined` if no paginationPlugin enforces any. */
export function limitsIn (scope: FastifyInstance, route: RouteOptions): Limits | undefined {
  const base = (scope as { [kPageLimits]?: Limits })[kPageLimits]
  try {
    return base && routeLimits(route, base)
  } catch {
    // The route's requests report its bad options. The other routes still need their document.
    return undefined
  }
}
