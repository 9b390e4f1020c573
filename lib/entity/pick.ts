import { show } from '../options/check.js'
import { assertHasKey, assertSettled, DataFault } from '../present/data-fault.js'
import type { Options } from '../present/presenter.js'
import type { Choice, Declaration } from './declaration.js'

const TAG_TYPES = ['string', 'number', 'bigint', 'boolean']

/** The member of a `oneOf` that presents a model. */
export function memberFor ({ by, members }: Choice, model: unknown, options: Options): Declaration {
  if (typeof model !== 'object' && typeof by === 'string') assertHasKey(model, by)
  const tag = typeof by === 'string' ? (model as Record<string, unknown>)[by] : by(model, options)
  const isTag = TAG_TYPES.includes(typeof tag)
  const member = isTag ? members.get(String(tag)) : undefined
  if (member !== undefined) return member().declaration

  if (typeof tag === 'object' && tag !== null) assertSettled(tag)
  const source = typeof by === 'string' ? `its '${by}' is` : 'the function gave'
  const got = isTag || tag == null ? show(tag) : `of type ${typeof tag}`
  throw new DataFault(`${source} ${got}, and oneOf has only ${[...members.keys()].map(show).join(', ')}`)
}
