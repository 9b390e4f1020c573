import { finished } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { findRescue } from '../errors/rescue.js'
import type { Rescue } from '../errors/rescue.js'
import { answerError, beginFailure } from './failure.js'
import { setErrorHeaders } from './headers.js'
import { logError } from './log.js'
import { clearSerializer, isOpen } from './state.js'

/** Answers an error through its rescuer, or else by itself. */
export function rescueOrAnswer (reply: FastifyReply, error: unknown): void {
  let rescue: Rescue | undefined
  try {
    rescue = findRescue(reply.server, error)
  } catch {
    // An error that cannot be read fails again when it is answered, and is then logged and masked.
  }
  if (rescue === undefined) answerError(reply, error)
  else runRescuer(reply, error, rescue)
}

/** Lets a rescuer answer an error, by sending, returning or throwing, now or asynchronously. */
async function runRescuer (reply: FastifyReply, error: unknown, rescue: Rescue): Promise<void> {
  const { rescuer, matched } = rescue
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

  const failure = beginFailure(reply, error, { isHandled: true, isRescued: true, passOn })
  // A rescuer that returns the reply is left waiting for ever if the client has gone.
  finished(reply.raw, logOnce)
  try {
    // The status and the serializer that the handler left behind are not the rescuer's.
    clearSerializer(reply).code(200)
    setErrorHeaders(reply, error, failure.headers)
    const result = await rescuer(matched, reply.request, reply)
    // If it gave no answer, the error stands.
    if (isOpen(reply, failure)) {
      if (result === undefined && reply.statusCode < 400) passOn(matched)
      else reply.send(result)
    }
  } catch (passed) {
    if (isOpen(reply, failure)) passOn(passed)
    else logError(reply, passed)
  }
  logOnce()
}
