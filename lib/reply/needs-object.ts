import type { FastifyInstance, FastifyReply, HTTPMethods } from 'fastify'
import { isWrapped } from './choose.js'
import { isExempt, responseFor } from './route.js'
import type { Route } from './route.js'

/** Whether anything between the handler and the wire wants the data as an object, not as text. */
export function needsObject (reply: FastifyReply, route: Route): boolean {
  const { statusCode, request } = reply
  return statusCode >= 300 || !isWrapped(reply) || request.is404 ||
    responseFor(route, statusCode) !== undefined ||
    isExempt(reply, route) ||
    hasAppHooks(request.server, request.method) ||
    hasAppSerializer(reply)
}

const hooksByServer = new WeakMap<object, Map<string, boolean>>()

/**
 * Whether a route of this method has a `preSerialization` hook besides the plugin's. The route
 * listing is the only public view of hooks; if it cannot be read, the answer is yes.
 */
function hasAppHooks (fastify: FastifyInstance, method: string): boolean {
  let known = hooksByServer.get(fastify.server)
  if (known === undefined) hooksByServer.set(fastify.server, known = new Map())
  if (!known.has(method)) {
    const listing = fastify.printRoutes({
      method: method as HTTPMethods, includeMeta: ['preSerialization']
    })
    const hookLists = listing.match(/\(preSerialization\) \[".*"\]/g)
    known.set(method, hookLists?.some(list => list.includes('","')) ?? true)
  }
  return known.get(method)!
}

// Fastify does not say whether a serializer is set, so one is known by what it does to a sample:
// renaming, sorting or adding keys, dropping nulls, indenting, escaping.
const SAMPLE = Object.freeze({ b_c: null, aB: '<é' })
const SAMPLE_TEXT = JSON.stringify(SAMPLE)

function hasAppSerializer (reply: FastifyReply): boolean {
  try {
    return reply.serialize(SAMPLE) !== SAMPLE_TEXT
  } catch {
    return true
  }
}
