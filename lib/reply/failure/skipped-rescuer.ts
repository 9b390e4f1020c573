import type { FastifyReply } from 'fastify'
import { findRescue } from '../../errors/rescue.js'
import { warnProcess } from '../../present/warnings.js'
import { hasTimedOut } from '../state.js'
import type { Failure } from '../state.js'

const ANSWERED = 'an error handler answered the error first. Have it throw again each error that ' +
  'has a rescuer, which rethrowIfJSend does not. Under allowErrorHandlerOverride: false, also pass ' +
  "it as the plugin's option errorHandler"
const UNREACHED = "the plugin's error handler is not this route's. Either the route was declared " +
  'before the plugin, or under allowErrorHandlerOverride: false the app had set a handler in its ' +
  'scope. Register the plugin first, and pass that handler as its option errorHandler'

// By each scope's error handler, so that a library's own does not use up the warning about the app's.
const warnedOf = new WeakSet<object>()

/** Warns, once for a handler, if an error that has a rescuer is answered before that rescuer's turn. */
export function warnOfSkippedRescuer (reply: FastifyReply, failure: Failure): void {
  const { server, request } = reply
  if (failure.isExempt || warnedOf.has(server.errorHandler)) return
  // After a timeout, the answer may be the late one of the route's handler.
  if (findRescue(server, failure.error) === undefined || hasTimedOut(reply)) return
  warnedOf.add(server.errorHandler)
  const route = request.is404 ? 'an unknown route' : `${request.method} ${request.routeOptions.url}`
  const why = failure.isAnswered ? ANSWERED : UNREACHED
  warnProcess('FST_JSEND_RESCUER_SKIPPED', `rescueFrom did not run for ${route}: ${why}`)()
}
