import type { FastifyReply } from 'fastify'
import { logControllerOf, type LogController } from '../../context/internals.js'
import { routeOf } from '../../context/route.js'
import { asThrown } from '../../core/values.js'
import { warn } from '../../core/warnings.js'
import { findRescue } from '../../errors/rescue.js'
import { hasTimedOut, type Failure } from '../state.js'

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

const ANSWERED = 'an error handler answered the error first. Have it throw again each error that ' +
  'has a rescuer, which rethrowIfJSend does not. Under allowErrorHandlerOverride: false, also pass ' +
  "it as the plugin's option errorHandler"
const UNREACHED = "the plugin's error handler is not this route's. Either the route was declared " +
  'before the plugin, or under allowErrorHandlerOverride: false the app had set a handler in its ' +
  'scope. Register the plugin first, and pass that handler as its option errorHandler'

// By each scope's error handler, so that a library's own does not use up the warning about the app's.
const warnedOf = new WeakSet<object>()

/** Warns, once for a handler, if an error that has a rescuer is answered before that rescuer can run. */
export function warnOfSkippedRescuer (reply: FastifyReply, failure: Failure): void {
  const { server, request } = reply
  if (failure.isExempt || warnedOf.has(server.errorHandler)) return
  // After a timeout, the answer may be the late one of the route's handler.
  if (findRescue(server, failure.error) === undefined || hasTimedOut(reply)) return
  warnedOf.add(server.errorHandler)
  const route = request.is404 ? 'an unknown route' : `${request.method} ${routeOf(request).url}`
  const why = failure.isAnswered ? ANSWERED : UNREACHED
  warn('FST_JSEND_RESCUER_SKIPPED', `rescueFrom did not run for ${route}: ${why}`)
}
