// An endpoint's own hooks. They set its status, and keep its raw model, or no model at all, from
// being sent as a success.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { routeOf } from '../context/route.js'
import { scopeSettings } from '../context/settings.js'
import { CannotPresent, InvalidOption, NeedsEnvelopes } from '../core/error-codes.js'
import { allowsBody } from '../http/semantics.js'
import { isPresentable } from '../present/presentable.js'

type Done = (error?: Error) => void

/** For an empty reply. Fastify's types let any handler return `undefined`, as a failed query does. */
export function refuseMissingModel ({ statusCode, request }: FastifyReply): void {
  if (statusCode >= 300 || !allowsBody(statusCode)) return
  const { endpoint, config } = routeOf(request)
  if (endpoint !== undefined && isPresentable(config.present)) {
    throw new CannotPresent('the value', 'the handler returned nothing. For a missing row, throw')
  }
}

/** An `onRoute` hook. Fastify would ignore a `present` outside `endpoint`, and send the raw model. */
export function refuseStrayPresent (route: { url: string, present?: unknown }): void {
  if (!isPresentable(route.present)) return
  throw new InvalidOption(`The route ${route.url}`, 'present', 'inside endpoint()', 'one outside it')
}

/** An `onRequest` hook. Where the plugin does not answer, nothing would apply the entity. */
export function refuseUnlessServed (request: FastifyRequest, _reply: FastifyReply, done: Done): void {
  const { endpoint, isOptedOut, url } = routeOf(request)
  const settings = scopeSettings(request.server)
  if (endpoint === undefined) {
    return done(new InvalidOption('endpoint', 'config', 'given inside it', 'one that replaced its own'))
  }
  const isServed = settings && !isOptedOut && !settings.ignores?.(request)
  done(isServed ? undefined : new NeedsEnvelopes(`The endpoint ${url}`))
}

/** The same check as a `preSerialization` hook. */
export function refuseToSerialize (
  request: FastifyRequest, reply: FastifyReply, _data: unknown, done: Done
): void {
  refuseUnlessServed(request, reply, done)
}

type Hook = (request: FastifyRequest, reply: FastifyReply, done: () => void) => void

/** A `preHandler` hook that makes this the status of a success, unless the handler sets another. */
export function statusHook (statusCode: number): Hook {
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
  const isUntouched = raw.statusCode === routeOf(request).endpoint?.statusCode
  if (isUntouched && !raw.headersSent) raw.statusCode = 200
}
