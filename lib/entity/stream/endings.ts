// The ways in which a streamed answer ends early.
import type { FastifyReply } from 'fastify'
import { routeOf } from '../../context/route.js'
import { openStreamsOf } from '../../context/streams.js'
import { ClientLeft, ServerClosing, StreamTimeout } from '../../core/error-codes.js'
import { asError } from '../../reply/failure/lost-answer.js'
import { hasTimedOut, whenOver } from '../../reply/state.js'

/** Fastify's own timer comes first, where it has kept one. */
const TIMER_SLACK_MS = 20

/** Calls `stop` with a reason when the answer must end, and `onOver` once it has, for any reason. */
export function watchForEnd (
  reply: FastifyReply, stop: (reason: Error) => void, onOver: () => void
): void {
  const { request, server } = reply
  const open = openStreamsOf(server)
  const onClosing = (): void => stop(new ServerClosing())
  open.stops.add(onClosing)
  if (open.isClosing) onClosing()

  const { handlerTimeout } = routeOf(request)
  let timer: NodeJS.Timeout | undefined
  if (handlerTimeout) {
    const onTimeout = (): void => stop(new StreamTimeout(handlerTimeout))
    request.signal.addEventListener('abort', () => {
      if (hasTimedOut(reply) && reply.raw.headersSent) onTimeout()
    })
    // Fastify drops its timer once it has read a request's body.
    timer = setTimeout(onTimeout, Math.max(0, handlerTimeout - reply.elapsedTime) + TIMER_SLACK_MS)
  }

  // An answer that waits behind another on its connection is not told when that closes.
  const queue = reply.raw.socket === null ? request.raw.socket : undefined
  function onLeft (): void {
    stop(new ClientLeft())
    end()
  }
  function end (): void {
    open.stops.delete(onClosing)
    clearTimeout(timer)
    queue?.off('close', onLeft)
    onOver()
  }
  whenOver(reply).then(end)
  if (queue?.destroyed) onLeft()
  else queue?.on('close', onLeft)
}

/** Ends an answer that is under way, so that no client takes a part for the whole. */
export function cutOff (reply: FastifyReply, err: unknown): void {
  const { raw, request, log } = reply
  const level = err instanceof ClientLeft ? 'info' : err instanceof ServerClosing ? 'warn' : 'error'
  log[level]({ req: request, res: reply, err }, 'A stream was cut off')
  try {
    // In HTTP/1.0, as some proxies speak it, a body ends where its connection does.
    if (request.raw.httpVersion === '1.0') raw.socket!.resetAndDestroy()
  } catch {
    // Only a plain TCP socket can be reset.
  }
  // Without an error, HTTP/2 would end the stream as if nothing were wrong.
  raw.destroy(asError(err))
}
