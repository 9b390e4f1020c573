// An entity's conditions, applied to a body. There are options then, but there is no model yet.
import type { FastifyRequest } from 'fastify'
import { logOnce } from '../../context/route.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { hasKey } from '../../core/values.js'
import type { MetCondition } from '../../present/body-reader.js'
import type { PresentOptions } from '../../present/presentable.js'
import type { Condition } from '../declaration.js'
import { answerWithoutModel } from '../without-model.js'
import type { InputField } from './resolve.js'

/** What decides whether a request may give a field; `undefined` if any may. */
export function conditionOf (field: InputField): MetCondition | undefined {
  const { conditions, guards, accepted: { owner } } = field
  const isGuarded = guards.every(tests => tests.length > 0)
  if (conditions.length === 0 && !isGuarded) return undefined

  function ownHolds (test: Condition, options: PresentOptions): boolean {
    const answer = answerWithoutModel(test, options)
    if (answer !== undefined) return answer
    throw new InvalidEntity(owner, 'its condition has no model. Write `(_, options) => …`')
  }

  // Who may see a row's field says nothing of who may write it.
  function entitysHolds (test: Condition, options: PresentOptions): boolean {
    const answer = answerWithoutModel(test, options)
    if (answer === undefined && conditions.length === 0) warnOfModel(owner, options)
    return answer !== false
  }

  return {
    owner,
    holds: options => conditions.every(test => ownHolds(test, options)) &&
      (!isGuarded || guards.some(tests => tests.every(test => entitysHolds(test, options))))
  }
}

function warnOfModel (owner: string, { request }: PresentOptions): void {
  if (!hasKey(request, 'server')) return
  const message = `${owner}: the entity's condition reads the model, so it does not limit who may ` +
    'write the field. Give `accept` an `if` of its own'
  logOnce(request as FastifyRequest, 'FST_JSEND_CONDITION_ON_MODEL', message)
}
