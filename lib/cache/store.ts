import { LRUCache } from 'lru-cache'
import type { CacheStore } from '../../types/cache.js'
import type { Entry } from './entry.js'

const MOST_ENTRIES = 10_000
const MOST_CHARACTERS = 32_000_000

const TIMEOUT_MS = 500
// After a timeout the store is left alone, so that neither delays nor commands pile up.
const REST_MS = 1000

/** A store that does not hang. It rejects if it fails. */
export interface Store {
  /** In one round trip. */
  read (keys: string[]): Promise<unknown[]>
  write (key: string, value: Entry | string, seconds: number): Promise<void>
  /** Whether it has just timed out. */
  isResting (): boolean
}

export function memoryStore (): Store {
  const values = new LRUCache<string, Entry | string>({
    max: MOST_ENTRIES,
    maxSize: MOST_CHARACTERS,
    sizeCalculation: value =>
      typeof value === 'string' ? value.length : value.data.length + JSON.stringify(value.headers).length
  })
  return {
    read: async keys => keys.map(key => values.get(key)),
    write: async (key, value, seconds) => { values.set(key, value, { ttl: Math.ceil(seconds * 1000) }) },
    isResting: () => false
  }
}

export function guardStore (store: CacheStore): Store {
  let restsUntil = 0

  async function attempt<Result> (operation: () => Result): Promise<Awaited<Result>> {
    let timer: NodeJS.Timeout | undefined
    const timeout = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => {
        restsUntil = performance.now() + REST_MS
        reject(new Error(`The store did not answer within ${TIMEOUT_MS} ms`))
      }, TIMEOUT_MS)
    })
    return await Promise.race([Promise.resolve().then(operation), timeout])
      .finally(() => clearTimeout(timer))
  }

  return {
    read: keys => attempt(() => keys.length > 1 && store.getMany
      ? store.getMany(keys)
      : Promise.all(keys.map(key => store.get(key)))),
    async write (key, value, seconds) {
      await attempt(() => store.set(key, value, Math.ceil(seconds * 1000)))
    },
    isResting: () => performance.now() < restsUntil
  }
}
