import { finished } from 'node:stream'
import type { FastifyReply } from 'fastify'
import { stringifyData } from '../envelope/stringify.js'
import { isAnswering, stateOf } from '../reply/state.js'
import { FORMAT } from './entry.js'
import type { Entry } from './entry.js'

// These belong to one client or one body.
const NEVER_STORED = /^(?:set-cookie|content-(?:type|length|encoding)|etag)$/

/**
 * Sends what `load` gives as a handler's result would be: through the route's view, hooks and
 * schema. Resolves to the entry for that answer, or to `undefined` if it is no success.
 */
export function loadAndRecord (
  reply: FastifyReply, load: () => unknown, onSuccess: () => void
): Promise<Entry | undefined> {
  const before = reply.getHeaders()
  const addedHeaders = (): Entry['headers'] => Object.fromEntries(
    Object.entries(reply.getHeaders())
      .filter(([name, value]) => value !== before[name] && !NEVER_STORED.test(name))
      .map(([name, value]) => [name, String(value)])
  )

  return new Promise((resolve, reject) => {
    let headers: Entry['headers'] | undefined
    // Set before `load`, which may send by itself, as `reply.present` does.
    stateOf(reply).onRender = envelope => {
      const { statusCode } = reply
      if (envelope.status !== 'success' || statusCode >= 300) return resolve(undefined)
      const data = stringifyData(envelope.data)!
      resolve({ format: FORMAT, statusCode, headers: headers ?? addedHeaders(), data })
      onSuccess()
    }

    Promise.resolve().then(load).then(result => {
      headers = addedHeaders()
      if (!reply.sent && !isAnswering(reply)) reply.send(result)
      // It may end without an envelope: as a stream, a redirect, or an error handler's page.
      finished(reply.raw, () => resolve(undefined))
    }).catch(reject)
  })
}
