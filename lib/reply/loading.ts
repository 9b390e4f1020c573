import type { FastifyReply } from 'fastify'
import { ClientLeft } from '../options/misuse.js'
import type { Loading } from '../present/presenter.js'
import { holdRequest, releaseRequest, resumeRefusal } from './hold.js'
import { isOver, stateOf } from './state.js'

/**
 * Waits for an entity's relations, and then calls `proceed`, or `fail` with what went wrong. If an
 * error such as a timeout has taken the reply meanwhile, it calls neither.
 */
export async function afterLoading (
  reply: FastifyReply, loading: Loading, proceed: () => void, fail: (error: unknown) => void
): Promise<void> {
  const state = stateOf(reply)
  const isReplaced = (): boolean => stateOf(reply) !== state
  holdRequest(reply)
  try {
    await loading.finish(() => isReplaced() || isOver(reply))
    if (isReplaced()) return
    // The hooks on the way out still run, and close what they have opened, such as a span.
    if (isOver(reply)) throw new ClientLeft()
    releaseRequest(reply)
    proceed()
    resumeRefusal(reply)
  } catch (error) {
    if (isReplaced()) return reply.log.warn({ err: error }, 'A load failed after its request had ended')
    releaseRequest(reply)
    fail(error)
  }
}
