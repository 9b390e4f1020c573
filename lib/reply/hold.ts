// While an async hook delays a refusal on its way out, `reply.sent` is still false. Fastify would run
// the next hook and then the handler, and so would an app's own `if (reply.sent) return`.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { FastifyReply } from 'fastify'
import { mayHaveOtherSendHooks } from './internals.js'
import { hasTimedOut, stateOf, whenOver } from './state.js'

// A timer may fire a little before `elapsedTime` says that it is due.
const TIMER_SLACK_MS = 5

/** The reply whose refusal the running code is carrying out. Those hooks must see the true `sent`. */
const outgoing = new AsyncLocalStorage<FastifyReply>()
let refusalsUnderWay = 0

const heldThisTurn = new WeakSet<FastifyReply>()

// One getter for all replies. A closure here would keep each reply, and its data, until a full GC.
const SENT: PropertyDescriptor & ThisType<FastifyReply> = {
  configurable: true,
  get () {
    return this.raw.writableEnded ||
      (outgoing.getStore() !== this && (heldThisTurn.has(this) || !isTimeoutDue(this)))
  }
}

/** Calls `send`, and keeps the request from going on while that answer is under way. */
export function sendRefusal (reply: FastifyReply, send: () => void): void {
  // A second answer must see the hold of the first, so that Fastify drops it. And after an error,
  // Fastify runs no further hook of the request anyway.
  if (reply.sent || stateOf(reply).failure !== undefined) return send()
  if (!mayHaveOtherSendHooks(reply.request)) {
    send()
    return holdUnlessFailed(reply)
  }
  refusalsUnderWay++
  // Before Node 24, the storage slows every promise for as long as it is enabled.
  whenOver(reply).then(() => { if (--refusalsUnderWay === 0) outgoing.disable() })
  outgoing.run(reply, send)
  holdUnlessFailed(reply)
}

/** For a refusal that has waited for its relations, and is now on its way out. */
export function resumeRefusal (reply: FastifyReply): void {
  if (outgoing.getStore() === reply) holdUnlessFailed(reply)
}

function holdUnlessFailed (reply: FastifyReply): void {
  if (stateOf(reply).failure === undefined) holdRequest(reply)
}

/**
 * Makes `reply.sent` true ahead of time, which stops Fastify's hook runner. (`reply.hijack()` would
 * too, but it drops the answer if `request.signal` is in use.)
 *
 * Fastify's `handlerTimeout` reads `sent` as well, and must see the truth. So the hold ends when
 * the timeout is due, but never before the hook that answered has had its turn to end.
 */
export function holdRequest (reply: FastifyReply): void {
  if (reply.sent) return
  Object.defineProperty(reply, 'sent', SENT)
  reply.then = resolveWhenSent
  if (!reply.request.routeOptions.handlerTimeout) return
  heldThisTurn.add(reply)
  queueMicrotask(() => process.nextTick(() => heldThisTurn.delete(reply)))
}

/** Fastify's own `then` would resolve at once, by a `sent` that is not yet true. */
function resolveWhenSent (this: FastifyReply, resolve: () => void): void {
  whenOver(this).then(() => this.sent && resolve())
}

/**
 * When a refusal fails on its way out, the hold must end, since error handlers need the true `sent`.
 * This puts them off until the hook that refused has returned, and the hook runner has stopped.
 */
export function afterRefusal (reply: FastifyReply, proceed: () => void): void {
  const { asked } = stateOf(reply)
  if (asked === undefined || asked.status === 'success') proceed()
  else setImmediate(proceed)
}

export function releaseRequest (reply: FastifyReply): void {
  if (!Object.hasOwn(reply, 'sent')) return
  Reflect.deleteProperty(reply, 'then')
  Reflect.deleteProperty(reply, 'sent')
}

function isTimeoutDue (reply: FastifyReply): boolean {
  const { handlerTimeout } = reply.request.routeOptions
  if (!handlerTimeout || reply.elapsedTime < handlerTimeout - TIMER_SLACK_MS) return false
  // When the signal is aborted for another reason, Fastify clears the timer.
  return !reply.request.signal.aborted || hasTimedOut(reply)
}
