import type { FastifyReply } from 'fastify'
import { asThrown } from '../errors/thrown.js'
import { logByDefaultHandler } from './workarounds/default-log.js'

/** Logs an error as Fastify's own handler does, through the app's `logController`. */
export function logError (reply: FastifyReply, err: unknown): void {
  try {
    // That option turns off the lines for requests, but this line is all there is of a masked error.
    const mayBeLost =
      reply.statusCode >= 500 && reply.server.initialConfig.disableRequestLogging === true
    if (!mayBeLost) logByDefaultHandler(reply, err)
    else if (!isLoggedByController(reply, err)) logDirectly(reply, err)
  } catch {
    // The controller has failed, or there is no way to it. The error must be logged all the same.
    logDirectly(reply, err)
  }
}

/** A controller of the app's own does not heed `disableRequestLogging`, and may redact. */
function isLoggedByController (reply: FastifyReply, err: unknown): boolean {
  let isUsed = false
  logByDefaultHandler(reply, err, new Proxy(reply.log, {
    get (log, key) {
      isUsed ||= typeof key === 'string'
      return Reflect.get(log, key)
    }
  }))
  return isUsed
}

function logDirectly (reply: FastifyReply, err: unknown): void {
  const { log, request } = reply
  try {
    const message = asThrown(err).message as string
    log[reply.statusCode >= 500 ? 'error' : 'info']({ req: request, res: reply, err }, message)
  } catch (fault) {
    log.error({ req: request, res: reply, err: fault }, 'The thrown value cannot be logged')
  }
}
