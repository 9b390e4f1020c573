import { LRUCache } from 'lru-cache'
import type { Entry, Signpost } from './entry.js'

const MOST_ENTRIES = 10_000
const MOST_CHARACTERS = 32_000_000

/** A string is the token of a tag. */
export type Stored = Entry | Signpost | string

/** A store that does not hang. It rejects if it fails. */
export interface Store {
  /** Whether other processes, and so other releases, may use it too. */
  isShared: boolean
  /** The app's name for its keys in a shared store, if it has chosen one. */
  namespace?: string | undefined
  /** In one round trip. */
  read (keys: string[]): Promise<unknown[]>
  write (key: string, value: Stored, seconds: number): Promise<void>
  /** After a write that failed. Whether the key is surely gone. */
  remove? (key: string, writtenAt: number): Promise<boolean>
  /** Whether it has just timed out. */
  isResting (): boolean
  close? (): void
}

export function memoryStore (): Store {
  const values = new LRUCache<string, Stored>({
    max: MOST_ENTRIES, maxSize: MOST_CHARACTERS, sizeCalculation: sizeOf
  })
  return {
    isShared: false,
    read: async keys => keys.map(key => values.get(key)),
    write: async (key, value, seconds) => { values.set(key, value, { ttl: Math.ceil(seconds * 1000) }) },
    isResting: () => false
  }
}

function sizeOf (value: Stored): number {
  if (typeof value === 'string' || !('data' in value)) return JSON.stringify(value).length
  return value.data.length + JSON.stringify(value.headers).length
}
