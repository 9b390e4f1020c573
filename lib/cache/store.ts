import { LRUCache } from 'lru-cache'
import type { CacheStore } from '../../types/cache.js'
import { isEntry, storeKey } from './entry.js'
import type { Entry } from './entry.js'

const MOST_ENTRIES = 10_000
const MOST_CHARACTERS = 32_000_000

const TIMEOUT_MS = 500
// After a timeout the store is left alone, so that neither delays nor commands pile up.
const REST_MS = 1000

/** A store that neither throws nor hangs. */
export interface SafeStore {
  read (id: string): Promise<Entry | undefined>
  write (id: string, entry: Entry, seconds: number): Promise<unknown>
}

export function memoryStore (): CacheStore {
  const entries = new LRUCache<string, Entry>({
    max: MOST_ENTRIES,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: ({ data, headers }) => data.length + JSON.stringify(headers).length
  })
  return {
    get: key => entries.get(key),
    set: (key, entry, ttl) => entries.set(key, entry as Entry, { ttl })
  }
}

export function guardStore (store: CacheStore, report: (error: unknown) => void): SafeStore {
  let restsUntil = 0

  async function attempt (operation: () => unknown): Promise<unknown> {
    if (performance.now() < restsUntil) return undefined
    let timer: NodeJS.Timeout | undefined
    const timeout = new Promise((_resolve, reject) => {
      timer = setTimeout(() => {
        restsUntil = performance.now() + REST_MS
        reject(new Error(`The store did not answer within ${TIMEOUT_MS} ms`))
      }, TIMEOUT_MS)
    })
    const result = await Promise.race([Promise.resolve().then(operation), timeout]).catch(report)
    clearTimeout(timer)
    return result
  }

  return {
    async read (id) {
      const value = await attempt(() => store.get(storeKey(id)))
      return isEntry(value) ? value : undefined
    },
    write: (id, entry, seconds) =>
      attempt(() => store.set(storeKey(id), entry, Math.ceil(seconds * 1000)))
  }
}
