import type { FastifyReply } from 'fastify'
import type { Rescuer } from '../../types/options.js'
import { beginFailure } from '../reply/state.js'
import { answerError, keepHeaders, logError } from './answer.js'

/** Lets a rescuer answer an error, by sending, returning or throwing, now or asynchronously. */
export async function runRescuer (
  rescuer: Rescuer<unknown>, error: unknown, reply: FastifyReply, hasAnswered: () => boolean
): Promise<void> {
  const { statusCode } = reply
  beginFailure(reply, error).isRescued = true
  try {
    keepHeaders(reply, error)
    // The status that the handler left behind is not the rescuer's.
    const result = await rescuer(error, reply.request, reply.code(200))
    if (result instanceof Error) throw result

    if (!reply.sent && !hasAnswered()) {
      // It gave no answer, so the error stands.
      if (result === undefined && reply.statusCode < 400) {
        return answerError(reply.code(statusCode), error)
      }
      reply.send(result)
    }
  } catch (replacement) {
    answerError(reply.code(replacement === error ? statusCode : 500), replacement)
    if (replacement === error) return
  }
  logError(reply, error)
}
