import { finished } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { findRescue } from '../../errors/rescue.js'
import type { Rescue } from '../../errors/rescue.js'
import { clearSerializer, isOpen } from '../state.js'
import type { Failure } from '../state.js'
import { answerError, beginFailure } from './answer.js'
import { setErrorHeaders } from './headers.js'
import { logError } from './log.js'

export type ErrorHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => unknown

/** One of the app's functions, which answers an error by sending, returning or throwing. */
interface Taker {
  of: 'handler' | 'rescuer'
  run (failure: Failure): unknown
  /** Takes what `run` has resolved to, if it has neither answered nor passed the error on. */
  settle (result: unknown): void
  /** Takes what it throws, or an error that it gives to `send`. */
  passOn (error: unknown): void
  onEnd? (): void
}

/**
 * Gives an error to whoever is next: each of the app's handlers, then its rescuer, and at last the
 * plugin. Handlers that Fastify runs ahead of the plugin's have had their turn by now.
 */
export function nextTurn (reply: FastifyReply, error: unknown, handlers: ErrorHandler[]): void {
  const rescue = handlers.length === 0 ? findRescue(reply.server, error) : undefined
  if (handlers.length > 0) takeTurn(reply, error, asHandler(reply, error, handlers))
  else if (rescue !== undefined) takeTurn(reply, error, asRescuer(reply, error, rescue))
  else answerError(reply, error)
}

/** A synchronous throw is passed on at once, so that no other answer can slip in before it. */
async function takeTurn (reply: FastifyReply, error: unknown, taker: Taker): Promise<void> {
  const failure = beginFailure(reply, error, { of: taker.of, passOn: taker.passOn })
  try {
    const returned = taker.run(failure)
    // As in Fastify, a handler that returns nothing may still send, from a callback.
    if (returned === undefined && taker.of === 'handler') return
    const result = await returned
    if (isOpen(reply, failure)) taker.settle(result)
  } catch (thrown) {
    if (isOpen(reply, failure)) taker.passOn(thrown)
    else logError(reply, thrown)
  }
  taker.onEnd?.()
}

function asHandler (reply: FastifyReply, error: unknown, [handler, ...rest]: ErrorHandler[]): Taker {
  return {
    of: 'handler',
    run: () => handler!(error, reply.request, reply),
    settle: result => reply.send(result),
    passOn: passed => nextTurn(reply, passed, rest)
  }
}

/** Unlike a handler, a rescuer need not log the error, and may leave it unanswered. */
function asRescuer (reply: FastifyReply, error: unknown, { rescuer, matched }: Rescue): Taker {
  const { statusCode } = reply
  let isLogged = false
  function logOnce (): void {
    if (!isLogged) logError(reply, error)
    isLogged = true
  }
  function passOn (passed: unknown): void {
    if (passed !== matched) return answerError(reply.code(500), passed)
    isLogged = true
    answerError(reply.code(statusCode), error)
  }
  return {
    of: 'rescuer',
    run (failure) {
      // If the client has gone, a rescuer that returns the reply never ends, and never gets to `onEnd`.
      finished(reply.raw, logOnce)
      // The status and the serializer that the route's handler left behind are not the rescuer's.
      clearSerializer(reply).code(200)
      setErrorHeaders(reply, error, failure.headers)
      return rescuer(matched, reply.request, reply)
    },
    settle (result) {
      if (result === undefined && reply.statusCode < 400) passOn(matched)
      else reply.send(result)
    },
    passOn,
    onEnd: logOnce
  }
}
