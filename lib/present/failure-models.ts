// A handler may send its model with a failure's status, as a 412 does with the current row. The
// route's entity must then apply, and must leave any other data of a failure alone.
import { isRawJson } from '../envelope/raw-json.js'
import { isObject } from '../options/check.js'
import { spreadIfList } from './data-fault.js'
import type { Options, Presenter } from './presenter.js'
import { isRepresented } from './represented.js'
import type { ApiVersion } from './version.js'

export interface FailureContext {
  /** Whether the app called it a `fail`, and did not just set the status. */
  isFail: boolean
  version: ApiVersion | undefined
  options (): Options
}

/** The model or the list of models that a failure's data is; `undefined` if it is neither. */
export function modelsIn (data: unknown, presenter: Presenter, context: FailureContext): unknown {
  if (typeof data !== 'object' || data === null || isRepresented(data)) return undefined
  const value = spreadIfList(data)
  const candidates = (Array.isArray(value) ? value : [value]).filter(isObject).filter(item =>
    !(item instanceof Error || isRawJson(item) || isRepresented(item)) &&
    !(context.isFail && hasOnlyMessages(item)))
  const verdicts = candidates.map(item => presenter.isModel?.(item, context.version))
  const areModels = verdicts.includes(true) ||
    (verdicts.includes(undefined) && findsItsKeys(presenter, value, context))
  return areModels ? value : undefined
}

/** As in `{ name: 'is taken', password: 'is too short' }`, whose keys are the model's too. */
function hasOnlyMessages (data: object): boolean {
  return Object.getPrototypeOf(data) === Object.prototype &&
    Object.values(data).flat().every(value => typeof value === 'string')
}

/** Only a trial shows which keys a view reads. The value is its model if it has most of them. */
function findsItsKeys (presenter: Presenter, value: unknown, { options }: FailureContext): boolean {
  const isFound = new Map<string, boolean>()
  const watcher: ProxyHandler<object> = {
    get (model, key) {
      const part: unknown = Reflect.get(model, key)
      // Presenting asks each model whether it is a promise.
      if (typeof key === 'string' && key !== 'then') isFound.set(key, part !== undefined)
      // A method may read private fields, which a proxy does not have.
      return typeof part === 'function' ? part.bind(model) : part
    }
  }
  const watched = (item: unknown): unknown => isObject(item) ? new Proxy(item, watcher) : item
  try {
    presenter.toData(Array.isArray(value) ? value.map(watched) : watched(value), options())
  } catch {
    // What it has read until then decides.
  }
  return 2 * [...isFound.values()].filter(Boolean).length > isFound.size
}
