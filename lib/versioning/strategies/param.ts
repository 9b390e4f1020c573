import { searchParamsOf } from '../../http/semantics.js'
import type { StrategyFactory } from './strategy.js'

/** `?apiver=v2` */
export const param: StrategyFactory = ({ all, fallback }, { parameter = 'apiver' }) => ({
  select (request) {
    const asked = searchParamsOf(request.url!).getAll(parameter).join()
    return asked === '' ? fallback : all.find(({ name }) => name === asked)
  },
  refusalStatus: 404,
  documentedAs: { part: 'querystring', name: parameter }
})
