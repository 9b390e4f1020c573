import type { FastifyReply, FastifyRequest } from 'fastify'

type Hook = (request: FastifyRequest, reply: FastifyReply, done: () => void) => void

/** A `preHandler` hook that makes this the status of a success, unless the handler sets another. */
export function startingWith (statusCode: number): Hook {
  return function setStatus (_request, reply, done) {
    // Not `reply.code`, which a redirect would take for its own status.
    reply.raw.statusCode = statusCode
    const { send } = reply
    reply.send = (payload?: unknown) => {
      // Sentry, in an `onError` hook, goes by an error's own status only while the reply's is 200.
      const isUntouched = reply.raw.statusCode === statusCode && !reply.raw.headersSent
      if (payload instanceof Error && isUntouched) reply.raw.statusCode = 200
      return send.call(reply, payload)
    }
    done()
  }
}
