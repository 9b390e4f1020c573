import type { FastifyReply } from 'fastify'
import { asThrown } from '../errors/thrown.js'

/** Logs as Fastify's own handler does, except that a masked error is never left out. */
export function logError (reply: FastifyReply, err: unknown): void {
  const { log, request, server } = reply
  try {
    const message = String(asThrown(err).message ?? err)
    if (reply.statusCode >= 500) {
      log.error({ req: request, res: reply, err }, message)
    } else if (server.initialConfig.disableRequestLogging !== true) {
      log.info({ res: reply, err }, message)
    }
  } catch (fault) {
    log.error({ req: request, res: reply, err: fault }, 'The thrown value cannot be logged')
  }
}
