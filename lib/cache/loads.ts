import type { FastifyReply } from 'fastify'
import { isReusable } from './entry.js'
import type { Entry } from './entry.js'
import { hasVariedFailure } from './record.js'
import { asThrown } from '../errors/thrown.js'
import { isOver, whenOver } from '../reply/state.js'

// After this, one of the waiting requests tries a load of its own.
const LONGEST_WAIT_MS = 10_000

/** What a request that waited for another's load is to do. */
export type Outcome = Entry | 'loadAlone' | 'startOver'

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
    // A load that never ends must not hold the others once its own request is over. A whole turn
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
