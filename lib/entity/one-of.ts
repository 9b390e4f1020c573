import type { OneOfFunction } from '../../types/one-of.js'
import { isObject, show } from '../options/check.js'
import { InvalidEntity } from '../options/misuse.js'
import type { Choice } from './declaration.js'
import { lazyItem, mayOptIn } from './declaration.js'
import { Representable } from './presentable.js'

/**
 * Presents each model by one of several entities, picked by a key of the model or by a function.
 *
 * @example
 * const Activity = oneOf('kind', { opened: Opened, commented: Commented })
 */
export const oneOf = function (by: unknown, members: unknown): object {
  if (typeof by !== 'string' && typeof by !== 'function') {
    throw new InvalidEntity('oneOf', `expected a key of the model or a function, got ${show(by)}`)
  }
  if (!isObject(members) || Object.keys(members).length === 0) {
    throw new InvalidEntity('oneOf', `expected an object of entities by tag, got ${show(members)}`)
  }
  const choice: Choice = {
    by: by as Choice['by'],
    members: new Map(Object.entries(members)
      .map(([tag, member]) => [tag, lazyItem(member, `oneOf, member ${show(tag)}`)]))
  }
  const target = { declaration: { name: undefined, fields: [], root: {}, choice }, isList: false }
  return Object.freeze(new Representable(() => target, Object.values(members).some(mayOptIn)))
} as OneOfFunction
