import type { FastifyReply } from 'fastify'
import { asThrown } from '../../errors/thrown.js'
import { logControllerOf } from '../internals.js'
import type { LogController } from '../internals.js'

/** Logs an error as Fastify's default error handler does, through the app's `logController`. */
export function logError (reply: FastifyReply, error: unknown): void {
  const { request, server } = reply
  try {
    const controller = logControllerOf(server)
    if (isMutedByServerOption(reply)) logDirectly(reply, error)
    else if (controller !== undefined) controller.defaultErrorLog(error, request, reply)
    else if (!isDisabledWithoutController(reply)) logDirectly(reply, error)
  } catch {
    // The app's controller has thrown. The error must be logged all the same.
    logDirectly(reply, error)
  }
}

/**
 * Whether Fastify would drop a 5xx because of `disableRequestLogging: true`. That option is meant for
 * the lines of requests, and this line is all there is of a masked error.
 */
export function isMutedByServerOption ({ server, request, statusCode }: FastifyReply): boolean {
  if (statusCode < 500 || server.initialConfig.disableRequestLogging !== true) return false
  const controller = logControllerOf(server)
  return controller === undefined || (!logsInItsOwnWay(controller) && controller.isLogDisabled(request))
}

/** Whether a subclass has replaced the method of Fastify's LogController, perhaps to redact. */
function logsInItsOwnWay (controller: LogController): boolean {
  let base: LogController = controller
  while ('defaultErrorLog' in Object.getPrototypeOf(base)) base = Object.getPrototypeOf(base)
  return controller.defaultErrorLog !== base.defaultErrorLog
}

function isDisabledWithoutController ({ server, request }: FastifyReply): boolean {
  const option: unknown = server.initialConfig.disableRequestLogging
  return Boolean(typeof option === 'function' ? option(request) : option)
}

function logDirectly (reply: FastifyReply, err: unknown): void {
  const { log, request } = reply
  try {
    const message = asThrown(err).message as string
    if (reply.statusCode >= 500) log.error({ req: request, res: reply, err }, message)
    else log.info({ res: reply, err }, message)
  } catch (fault) {
    log.error({ req: request, res: reply, err: fault }, 'The thrown value cannot be logged')
  }
}
