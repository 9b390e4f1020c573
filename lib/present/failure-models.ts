// A handler may send its model with a failure's status, as a 412 does with the current row. The
// route's entity must then apply, and must leave any other data of a failure alone.
import { spreadIfList } from '../core/data-error.js'
import { hasKey, isObject } from '../core/values.js'
import { isRawJson } from '../envelope/values.js'
import { isRepresented } from './bypass.js'
import type { Presenter, RecognitionContext } from './presentable.js'

/** What a presenter has done with a value that it was tried on. */
interface DryRun {
  /** The keys that it asked for by name, and whether each was there. */
  found: boolean[]
  hasThrown: boolean
}

/** The model or the list of models that a failure's data is; `undefined` if it is neither. */
export function modelsIn (data: unknown, presenter: Presenter, context: RecognitionContext): unknown {
  const value = spreadIfList(data)
  const items = Array.isArray(value) ? value : [value]
  // Nothing shows what they would give, so they are refused as at any other status.
  if (items.some(item => item instanceof Promise)) return value
  const verdicts = items.filter(mayBeModel).map(item =>
    presenter.verdictOn?.(item, context) ?? 'unknown')
  if (verdicts.every(verdict => verdict === 'other')) return undefined

  const { found, hasThrown } = dryRun(value, presenter, context)
  const count = found.filter(Boolean).length
  // `{ id, reason }` lacks what a function needs. With more of the keys, it is a row that is faulty.
  if (hasThrown && count <= 1 && found.includes(false)) return undefined
  const hasHalf = count > 0 && 2 * count >= found.length
  return verdicts.includes('model') || hasHalf ? value : undefined
}

function mayBeModel (item: unknown): item is Record<string, unknown> {
  return isObject(item) && !(item instanceof Error) && !isRawJson(item) && !isRepresented(item) &&
    !hasOnlyMessages(item)
}

/** As in `{ name: 'is taken', password: 'is too short' }`. A row has an id, which is no sentence. */
function hasOnlyMessages (data: object): boolean {
  return Object.getPrototypeOf(data) === Object.prototype &&
    Object.values(data).flat().every(value => typeof value === 'string' && value.includes(' '))
}

/** Only a dry run shows which keys a view or an entity's functions read. Nothing is loaded for it. */
function dryRun (
  value: unknown, presenter: Presenter, { options, version }: RecognitionContext
): DryRun {
  const isFound = new Map<string, boolean>()
  const copied = new Set<object>()
  const watcher: ProxyHandler<object> = {
    ownKeys (model) {
      // After `{ password, ...rest }` has asked for one key, it reads the rest whatever they are.
      if (isFound.size > 0) copied.add(model)
      return Reflect.ownKeys(model)
    },
    get (model, key) {
      const part: unknown = Reflect.get(model, key)
      // Presenting asks each model whether it is a promise.
      const isAsked = typeof key === 'string' && key !== 'then' && !copied.has(model)
      if (isAsked) isFound.set(key, isFound.get(key) || part !== undefined)
      // A method may read private fields, which a proxy does not have.
      return typeof part === 'function' ? part.bind(model) : part
    }
  }
  const watched = (item: unknown): unknown => isObject(item) ? new Proxy(item, watcher) : item
  let hasThrown = false
  try {
    const given = Array.isArray(value) ? value.map(watched) : watched(value)
    presenter.toData(given, options(), { version, deferred: { loading: undefined } })
  } catch (error) {
    // A fault of the data that the entity has found says nothing of whose data it is.
    hasThrown = !hasKey(error, 'code')
  }
  return { found: [...isFound.values()], hasThrown }
}
