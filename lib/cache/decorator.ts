import type { FastifyReply } from 'fastify'
import fresh from 'fresh'
import type { CacheEntryOptions } from '../../types/cache.js'
import { aBoolean, checkOptions } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { JsonText } from '../envelope/raw-json.js'
import { invalidArgument } from '../envelope/values.js'
import { NeedsEnvelopes } from '../options/misuse.js'
import { isExempt } from '../reply/route.js'
import { sendWhole } from '../reply/send.js'
import { kSettings } from '../options/settings.js'
import { entryId } from './entry.js'
import type { Entry } from './entry.js'
import { loadAndRecord } from './record.js'
import type { SafeStore } from './store.js'

const DEFAULT_TTL = 7200

const isKey = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value)

const RULES: Rules<CacheEntryOptions> = {
  key: { expected: 'a string or a number', test: isKey, required: true },
  etag: {
    expected: 'a string, a number or a Date',
    test: value => isKey(value) || value instanceof Date
  },
  ttl: {
    expected: 'a positive number of seconds',
    test: value => Number.isFinite(value) && (value as number) > 0
  },
  public: aBoolean
}

/** Makes `reply.cache` for one store. */
export function cacheDecorator (store: SafeStore): FastifyReply['cache'] {
  // The look-up or load under way for each id, which concurrent requests share.
  const pending = new Map<string, Promise<Entry | undefined>>()

  async function lead (
    reply: FastifyReply, id: string, ttl: number, load: () => Promise<Entry | undefined>
  ): Promise<Entry | undefined> {
    let stored: Entry | undefined
    const lookUp = store.read(id).then(entry => (stored = entry) ?? load())
    const release = (): void => { if (pending.get(id) === lookUp) pending.delete(id) }
    pending.set(id, lookUp)
    // A load that never ends must not hold its id once its client has gone.
    reply.raw.once('close', release)

    let written: Promise<unknown> | undefined
    try {
      const entry = await lookUp
      if (entry !== undefined && stored === undefined) written = store.write(id, entry, ttl)
      return stored
    } finally {
      reply.raw.off('close', release)
      if (written === undefined) release()
      else written.then(release)
    }
  }

  return async function (this: FastifyReply, options, load) {
    checkCall(this, options, load)
    const id = entryId(this.request, options)
    const label = (): void => setCacheHeaders(this, id, options)
    const loadOwn = (): Promise<Entry | undefined> => loadAndRecord(this, load, label)

    if (options.etag !== undefined && isFresh(this, id)) {
      label()
      return this.code(304).send()
    }

    const shared = pending.get(id)
    const entry = await (shared ?? lead(this, id, options.ttl ?? DEFAULT_TTL, loadOwn))
    if (entry !== undefined) {
      this.code(entry.statusCode).headers(entry.headers)
      label()
      sendWhole(this, { status: 'success', data: new JsonText(entry.data) })
    } else if (shared !== undefined) {
      // The other request's answer was no success, and so is not this one's to share.
      await loadOwn()
    }
    return this
  }
}

function checkCall (reply: FastifyReply, options: unknown, load: unknown): void {
  checkOptions('reply.cache', options, RULES)
  if (typeof load !== 'function') throw invalidArgument('The `load` of reply.cache', 'a function', load)
  if (!(kSettings in reply) || isExempt(reply)) throw new NeedsEnvelopes('reply.cache')
}

function isFresh ({ request }: FastifyReply, id: string): boolean {
  // Only this header: `fetch` adds `Cache-Control: no-cache` to it, which `fresh` takes for a no.
  const condition = { 'if-none-match': request.headers['if-none-match'] }
  return (request.method === 'GET' || request.method === 'HEAD') && fresh(condition, { etag: `"${id}"` })
}

function setCacheHeaders (reply: FastifyReply, id: string, options: CacheEntryOptions): void {
  if (options.etag !== undefined) reply.header('etag', `"${id}"`)
  if (reply.hasHeader('cache-control')) return
  reply.header('cache-control', options.public ? 'public' : 'private')
}
