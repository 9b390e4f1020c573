// Stops a request after an early reply (`reply.fail` or `reply.error`), or while its relations load.
// While an async `onSend` hook delays that reply, `reply.sent` is still false. Fastify would run the
// next hook and then the handler, and so would an app's own `if (reply.sent) return`.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { FastifyReply } from 'fastify'
import { mayHaveOtherSendHooks } from '../context/internals.js'
import { routeOf } from '../context/route.js'
import { ClientLeft } from '../core/error-codes.js'
import type { Loading } from '../present/presentable.js'
import { hasTimedOut, isOver, stateOf, whenOver } from './state.js'

// A timer may fire a little before `elapsedTime` says that it is due.
const TIMER_SLACK_MS = 5

/** The early reply that this async context is sending. Its own hooks must see the real `sent`. */
const outgoing = new AsyncLocalStorage<FastifyReply>()
let earlyRepliesUnderWay = 0

const pausedThisTick = new WeakSet<FastifyReply>()

// One getter for all replies. A closure here would keep each reply, and its data, until a full GC.
const PAUSED_SENT: PropertyDescriptor & ThisType<FastifyReply> = {
  configurable: true,
  get () {
    return this.raw.writableEnded ||
      (outgoing.getStore() !== this && (pausedThisTick.has(this) || !isTimeoutDue(this)))
  }
}

/**
 * Calls `send`, and keeps the request from going on while that answer is under way. For a long answer,
 * `hasLeftHooks` says when its `onSend` hooks are done.
 */
export function sendEarlyReply (
  reply: FastifyReply, send: () => void, hasLeftHooks?: Promise<void>
): void {
  // A second answer must see the first as sent, so that Fastify drops it. And after an error,
  // Fastify runs no further hook of the request anyway.
  if (reply.sent || stateOf(reply).failure !== undefined) return send()
  if (!mayHaveOtherSendHooks(reply.request)) {
    send()
    return pauseUnlessFailed(reply)
  }
  earlyRepliesUnderWay++
  // Before Node 24, the storage slows every promise for as long as it is enabled.
  const ends = hasLeftHooks ? Promise.race([hasLeftHooks, whenOver(reply)]) : whenOver(reply)
  ends.then(() => { if (--earlyRepliesUnderWay === 0) outgoing.disable() })
  outgoing.run(reply, send)
  pauseUnlessFailed(reply)
}

/** For an early reply that has waited for its relations, and is now on its way out. */
function continueEarlyReply (reply: FastifyReply): void {
  if (outgoing.getStore() === reply) pauseUnlessFailed(reply)
}

function pauseUnlessFailed (reply: FastifyReply): void {
  if (stateOf(reply).failure === undefined) pauseRequest(reply)
}

/**
 * Makes `reply.sent` true ahead of time, which stops Fastify's hook runner. (`reply.hijack()` would
 * too, but it drops the answer if `request.signal` is in use.)
 *
 * Fastify's `handlerTimeout` reads `sent` as well, and must see the truth. So the pause ends when
 * the timeout is due, but never before the hook that answered has returned.
 */
function pauseRequest (reply: FastifyReply): void {
  if (reply.sent) return
  Object.defineProperty(reply, 'sent', PAUSED_SENT)
  reply.then = resolveWhenSent
  if (!routeOf(reply.request).handlerTimeout) return
  pausedThisTick.add(reply)
  queueMicrotask(() => process.nextTick(() => pausedThisTick.delete(reply)))
}

/** Fastify's own `then` would resolve at once, since the pause makes `sent` read true. */
function resolveWhenSent (this: FastifyReply, resolve: () => void): void {
  whenOver(this).then(() => this.sent && resolve())
}

/**
 * When an early reply fails to be sent, the pause must end, since error handlers need the real `sent`.
 * This defers them until the hook that replied has returned, and the hook runner has stopped.
 */
export function afterEarlyReply (reply: FastifyReply, proceed: () => void): void {
  const { explicit } = stateOf(reply)
  if (explicit === undefined || explicit.status === 'success') proceed()
  else setImmediate(proceed)
}

export function resumeRequest (reply: FastifyReply): void {
  if (!Object.hasOwn(reply, 'sent')) return
  Reflect.deleteProperty(reply, 'then')
  Reflect.deleteProperty(reply, 'sent')
}

function isTimeoutDue (reply: FastifyReply): boolean {
  const { handlerTimeout } = routeOf(reply.request)
  if (!handlerTimeout || reply.elapsedTime < handlerTimeout - TIMER_SLACK_MS) return false
  // When the signal is aborted for another reason, Fastify clears the timer.
  return !reply.request.signal.aborted || hasTimedOut(reply)
}

/**
 * Waits for an entity's relations, and then calls `proceed`, or `fail` with what went wrong. If an
 * error such as a timeout has taken the reply meanwhile, it calls neither.
 */
export async function afterLoading (
  reply: FastifyReply, loading: Loading, proceed: () => void, fail: (error: unknown) => void
): Promise<void> {
  const state = stateOf(reply)
  const isReplaced = (): boolean => stateOf(reply) !== state
  pauseRequest(reply)
  try {
    await loading.finish(() => isReplaced() || isOver(reply))
    if (isReplaced()) return
    // The `onSend` hooks still run, and close what they have opened, such as a span.
    if (isOver(reply)) throw new ClientLeft()
    resumeRequest(reply)
    proceed()
    continueEarlyReply(reply)
  } catch (error) {
    if (isReplaced()) return reply.log.warn({ err: error }, 'A load failed after its request had ended')
    resumeRequest(reply)
    fail(error)
  }
}
