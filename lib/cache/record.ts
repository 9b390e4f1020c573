import type { FastifyReply } from 'fastify'
import { stringifyData } from '../envelope/stringify.js'
import { extendVary } from '../http/negotiation.js'
import { stateOf, whenOver } from '../reply/state.js'
import type { Entry } from './entry.js'
import { watchHeaders } from './headers.js'

const variedFailures = new WeakSet<FastifyReply>()

/**
 * Sends what `load` gives as a handler's result would be: through the route's view, hooks and
 * schema. Resolves to the entry for that answer, or to `undefined` if it is no success or
 * `onSuccess` turns it down.
 */
export function loadAndRecord (
  reply: FastifyReply, load: () => unknown, onSuccess: (entry: Entry) => boolean
): Promise<Entry | undefined> {
  return new Promise((resolve, reject) => {
    const addedHeaders = watchLoadsHeaders(reply)
    let headers: Entry['headers'] | undefined
    let isLoaded = false
    const earlierVary = reply.getHeader('vary')
    const loadedAt = Date.now()

    // `load` may send by itself, as `reply.present` does. Its headers are those from before that
    // call: what the hooks then add is for this client alone.
    const { send } = reply
    reply.send = (payload?: unknown) => {
      // Otherwise it is Fastify's empty answer for a handler that did not wait.
      if (isLoaded || payload !== undefined) headers ??= addedHeaders()
      return send.call(reply, payload)
    }

    stateOf(reply).onRender = envelope => {
      const { statusCode } = reply
      // An envelope with nothing to serialize is written before it is sent.
      const isLoads = headers !== undefined || stateOf(reply).asked !== undefined
      if (envelope.status !== 'success' || statusCode >= 300 || !isLoads) return resolve(undefined)
      const data = stringifyData(envelope.data)!
      const entry: Entry = { format: 3, statusCode, headers: headers ?? addedHeaders(), data, loadedAt }
      // `load` may have replaced it, and a hit would have both.
      if (earlierVary !== undefined && 'vary' in entry.headers) extendVary(reply, String(earlierVary))
      resolve(onSuccess(entry) ? entry : undefined)
    }

    Promise.resolve().then(load).then(result => {
      isLoaded = true
      if (headers === undefined && !reply.sent) reply.send(result)
      // It may end without an envelope: as a stream, a redirect, or an error handler's page.
      whenOver(reply).then(() => resolve(undefined))
    }).catch(error => {
      if ('vary' in addedHeaders()) variedFailures.add(reply)
      reject(error)
    })
  })
}

/** Whether this request's load failed after it set `Vary`, so that another request's might not. */
export function hasVariedFailure (reply: FastifyReply): boolean {
  return variedFailures.has(reply)
}

/** `Vary` and `Cache-Control` decide who may have an entry, even if a hook had set the same value. */
function watchLoadsHeaders (reply: FastifyReply): () => Entry['headers'] {
  const changed = watchHeaders(reply)
  const repeated: Entry['headers'] = {}
  const { header } = reply
  reply.header = (name, value) => {
    const key = name.toLowerCase()
    if (key === 'vary' || key === 'cache-control') repeated[key] = String(value)
    return header.call(reply, name, value)
  }
  return () => ({ ...repeated, ...changed() })
}

/** For a call inside another's `load`. The outer entry would have neither its audience nor its tags. */
export function stopRecording (reply: FastifyReply): void {
  const state = stateOf(reply)
  state.onRender?.({ status: 'fail', data: null })
  state.onRender = undefined
}
