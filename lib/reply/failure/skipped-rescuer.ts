import type { FastifyReply } from 'fastify'
import { findRescue } from '../../errors/rescue.js'
import { warnProcess } from '../../present/warnings.js'
import type { Failure } from '../state.js'

const ANSWERED =
  'an error handler answered the error first. Have that handler rethrow what rescueFrom should get'
const UNREACHED = "the plugin's error handler is not this route's. Either the route was declared " +
  'before the plugin, or under allowErrorHandlerOverride: false the app had set a handler in its ' +
  'scope. Register the plugin first, and pass that handler as its option errorHandler'

// By `initialConfig`, which all the scopes of an app share.
const warnedApps = new WeakSet<object>()

/** Warns, once for an app, if an error that has a rescuer is answered before that rescuer's turn. */
export function warnOfSkippedRescuer (reply: FastifyReply, failure: Failure): void {
  const { server, request } = reply
  if (failure.isExempt || warnedApps.has(server.initialConfig)) return
  if (findRescue(server, failure.error) === undefined) return
  warnedApps.add(server.initialConfig)
  const { method, url } = request.routeOptions
  const why = failure.isAnswered ? ANSWERED : UNREACHED
  warnProcess('FST_JSEND_RESCUER_SKIPPED', `rescueFrom did not run for ${method} ${url}: ${why}`)()
}
