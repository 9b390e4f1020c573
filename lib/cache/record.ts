import type { FastifyReply } from 'fastify'
import { stringifyData } from '../envelope/stringify.js'
import { stateOf, whenOver } from '../reply/state.js'
import type { Entry } from './entry.js'
import { watchHeaders } from './headers.js'

/**
 * Sends what `load` gives as a handler's result would be: through the route's view, hooks and
 * schema. Resolves to the entry for that answer, or to `undefined` if it is no success.
 */
export function loadAndRecord (
  reply: FastifyReply, load: () => unknown, onSuccess: (entry: Entry) => void
): Promise<Entry | undefined> {
  return new Promise((resolve, reject) => {
    const addedHeaders = watchHeaders(reply)
    let headers: Entry['headers'] | undefined
    let isLoaded = false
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
      resolve(entry)
      onSuccess(entry)
    }

    Promise.resolve().then(load).then(result => {
      isLoaded = true
      if (headers === undefined && !reply.sent) reply.send(result)
      // It may end without an envelope: as a stream, a redirect, or an error handler's page.
      whenOver(reply).then(() => resolve(undefined))
    }).catch(reject)
  })
}

/** For a call inside another's `load`. The outer entry would have neither its audience nor its tags. */
export function stopRecording (reply: FastifyReply): void {
  const state = stateOf(reply)
  state.onRender?.({ status: 'fail', data: null })
  state.onRender = undefined
}
