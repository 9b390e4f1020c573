// Runs the `load` of a cache miss, records its answer as an entry, and shares it with other misses.
import type { FastifyReply } from 'fastify'
import { asThrown } from '../core/values.js'
import { stringifyData } from '../envelope/values.js'
import { extendVary } from '../http/negotiation.js'
import { isOver, stateOf, whenOver } from '../reply/state.js'
import { isReusable, type Entry } from './entry.js'
import { watchHeaders } from './stored-headers.js'

// After this, one of the waiting requests tries a load of its own.
const LONGEST_WAIT_MS = 10_000

/** What a request that waited for another's load is to do. */
type Outcome = Entry | 'loadAlone' | 'startOver'

/** The loads under way in this process, which concurrent misses share. */
export class Loads {
  readonly #outcomes = new Map<string, Promise<Outcome>>()

  join (key: string): Promise<Outcome> | undefined {
    return this.#outcomes.get(key)
  }

  /** Shares a load until its entry is stored. Its own request learns of a failure from `loading`. */
  lead (
    key: string, reply: FastifyReply, loading: Promise<Entry | undefined>,
    store: (entry: Entry, isLate: boolean) => Promise<unknown>
  ): void {
    const loaded = loading.then(
      (entry): Outcome => {
        if (entry !== undefined) return isReusable(entry) ? entry : 'loadAlone'
        return hasLeft(reply) ? 'startOver' : 'loadAlone'
      },
      (error): Outcome => {
        // Its client has left or its time is up, which says nothing of the other requests.
        if (isOver(reply) || isAbort(error)) return 'startOver'
        if (hasVariedFailure(reply)) return 'loadAlone'
        throw error
      }
    )
    // A load that never ends must not block the others once its own request is over. A whole turn
    // of the event loop lets the entry of an answer that has just been sent come first.
    const abandoned = whenOver(reply)
      .then(() => new Promise<Outcome>(resolve => setImmediate(resolve, 'startOver')))
    let timer: NodeJS.Timeout
    const overdue = new Promise<Outcome>(resolve => {
      timer = setTimeout(resolve, LONGEST_WAIT_MS, 'startOver').unref()
    })
    const outcome = Promise.race([loaded, abandoned, overdue]).finally(() => clearTimeout(timer))
    this.#outcomes.set(key, outcome)

    const release = (): unknown => this.#outcomes.delete(key)
    // Also the entry of a load that outlasts the wait, and that another may have replaced by then.
    const stored = loading.then(async entry => {
      if (entry !== undefined && isReusable(entry)) await store(entry, await outcome !== entry)
    }, () => {})
    outcome.then(result => typeof result === 'object' ? stored : undefined).then(release, release)
  }
}

function isAbort (error: unknown): boolean {
  const { name, code }: { name?: unknown, code?: unknown } = asThrown(error)
  return name === 'AbortError' || code === 'FST_ERR_HANDLER_TIMEOUT'
}

/** Whether the client has gone with no answer, as it may while the answer's relations are loaded. */
function hasLeft (reply: FastifyReply): boolean {
  return isOver(reply) && !reply.raw.writableEnded
}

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
      const isLoads = headers !== undefined || stateOf(reply).explicit !== undefined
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
function hasVariedFailure (reply: FastifyReply): boolean {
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
