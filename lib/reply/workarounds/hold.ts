import type { FastifyReply } from 'fastify'
import { hasTimedOut, stateOf } from '../state.js'

// A timer may fire a little before `elapsedTime` says that it is due.
const TIMER_SLACK_MS = 5

/**
 * Fastify runs the next hook, and then the handler, unless `reply.sent`; and while an async hook
 * of the app delays a refusal, that is still false. Answering true for it stops the request.
 * (`reply.hijack()` would too, but it also drops the refusal where `request.signal` is in use.)
 *
 * Fastify's `handlerTimeout` reads `sent` as well, and must see the truth. So the hold ends when
 * the timeout is due, but never before the hook that refused has had its turn to end.
 */
export function holdRequest (reply: FastifyReply): void {
  if (reply.sent || stateOf(reply).failure !== undefined) return
  let isSameTurn = true
  queueMicrotask(() => process.nextTick(() => { isSameTurn = false }))
  const get = (): boolean => isSameTurn || reply.raw.writableEnded || !isTimeoutDue(reply)
  Object.defineProperty(reply, 'sent', { get, configurable: true })
}

/** Error handlers must see the true `sent`, so if a refusal fails, they wait for its hook to end. */
export function afterRefusal (reply: FastifyReply, proceed: () => void): void {
  const { asked } = stateOf(reply)
  if (asked === undefined || asked.status === 'success') proceed()
  else setImmediate(proceed)
}

export function releaseRequest (reply: FastifyReply): void {
  if (Object.hasOwn(reply, 'sent')) Reflect.deleteProperty(reply, 'sent')
}

function isTimeoutDue (reply: FastifyReply): boolean {
  const { handlerTimeout } = reply.request.routeOptions
  if (!handlerTimeout || reply.elapsedTime < handlerTimeout - TIMER_SLACK_MS) return false
  // Aborted for any other reason, the request has lost its timer.
  return !reply.request.signal.aborted || hasTimedOut(reply)
}
