// While an async hook delays a refusal on its way out, `reply.sent` is still false, and Fastify would
// go on with the request. This keeps `reply.fail()` and `reply.error()` from being overtaken.
import type { FastifyReply, RouteHandlerMethod, RouteOptions } from 'fastify'
import { mayHaveRequestHooks } from './internals.js'
import { hasTimedOut, stateOf } from './state.js'

// A timer may fire a little before `elapsedTime` says that it is due.
const TIMER_SLACK_MS = 5

// One wrapper for each handler, since a GET and its HEAD route are matched by their handler.
const wrappers = new WeakMap<RouteHandlerMethod, RouteHandlerMethod>()

/** An `onRoute` hook. Fastify does not say whether a request has got past its hooks. */
export function markHandler (route: RouteOptions): void {
  const { handler } = route
  if (!wrappers.has(handler)) {
    const wrapper: RouteHandlerMethod = function (request, reply) {
      stateOf(reply).isInHandler = true
      return handler.call(this, request, reply)
    }
    // Tracers name their spans by a handler's name, and frameworks keep metadata on it.
    Object.setPrototypeOf(Object.defineProperty(wrapper, 'name', { value: handler.name }), handler)
    wrappers.set(handler, wrapper).set(wrapper, wrapper)
  }
  route.handler = wrappers.get(handler)!
}

/** Called after a refusal has been given to `send`. */
export function holdRequest (reply: FastifyReply): void {
  const { failure, isInHandler } = stateOf(reply)
  if (reply.sent || failure !== undefined) return
  if (isInHandler || !mayHaveRequestHooks(reply.request)) dropLaterAnswers(reply)
  else claimToBeSent(reply)
}

/** If a refusal fails, error handlers must see the true `sent`. So they wait for its hook to end. */
export function afterRefusal (reply: FastifyReply, proceed: () => void): void {
  const { asked } = stateOf(reply)
  if (asked === undefined || asked.status === 'success') proceed()
  else setImmediate(proceed)
}

export function releaseRequest (reply: FastifyReply): void {
  if (Object.hasOwn(reply, 'sent')) Reflect.deleteProperty(reply, 'sent')
}

/** Fastify sends what an async handler returns, also if the handler has refused the request. */
function dropLaterAnswers (reply: FastifyReply): void {
  const { send } = reply
  stateOf(reply).isRefusing = true
  reply.send = (payload?: unknown) => {
    if (!stateOf(reply).isRefusing || reply.sent || hasTimedOut(reply)) return send.call(reply, payload)
    if (payload instanceof Error) reply.log.error({ err: payload }, 'An error came after a refusal')
    else if (payload !== undefined) reply.log.warn('A second answer was dropped: return reply.fail()')
    return reply
  }
}

/**
 * Fastify's hook runner calls the next hook, and then the handler, unless `reply.sent`. Answering
 * true stops it. (`reply.hijack()` would too, but it drops the refusal if `request.signal` is in use.)
 *
 * Fastify's `handlerTimeout` reads `sent` as well, and must see the truth. So the claim ends when
 * the timeout is due, but never before the hook that refused has had its turn to end.
 */
function claimToBeSent (reply: FastifyReply): void {
  let isSameTurn = true
  queueMicrotask(() => process.nextTick(() => { isSameTurn = false }))
  const get = (): boolean => isSameTurn || reply.raw.writableEnded || !isTimeoutDue(reply)
  Object.defineProperty(reply, 'sent', { get, configurable: true })
}

function isTimeoutDue (reply: FastifyReply): boolean {
  const { handlerTimeout } = reply.request.routeOptions
  if (!handlerTimeout || reply.elapsedTime < handlerTimeout - TIMER_SLACK_MS) return false
  // When the signal is aborted for another reason, Fastify clears the timer.
  return !reply.request.signal.aborted || hasTimedOut(reply)
}
