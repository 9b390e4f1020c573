import type { FastifyReply, FastifyRequest } from 'fastify'
import { endpointOf } from '../present/endpoint.js'

type Hook = (request: FastifyRequest, reply: FastifyReply, done: () => void) => void

/** A `preHandler` hook that makes this the status of a success, unless the handler sets another. */
export function startingWith (statusCode: number): Hook {
  return function setStatus (_request, reply, done) {
    // Not `reply.code`, which a redirect would take for its own status.
    reply.raw.statusCode = statusCode
    const { send } = reply
    reply.send = (payload?: unknown) => {
      if (payload instanceof Error) forgetStatus(reply)
      return send.call(reply, payload)
    }
    done()
  }
}

/** For an error. Sentry, in an `onError` hook, goes by its status only while the reply's is 200. */
export function forgetStatus ({ raw, request }: FastifyReply): void {
  const isUntouched = raw.statusCode === endpointOf(request.routeOptions)?.statusCode
  if (isUntouched && !raw.headersSent) raw.statusCode = 200
}
