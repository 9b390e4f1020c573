// What a handler may give as its rows, and one way to read and close each kind.
import { Readable } from 'node:stream'
import { hasKey } from '../../core/values.js'

export interface RowReader {
  next (): IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>
  close (): unknown
}

/** Whether a value is an iterable of rows, an async one, or a Node or web stream. */
export function isSource (value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false
  if (ArrayBuffer.isView(value) || value instanceof Map) return false
  return Symbol.iterator in value || Symbol.asyncIterator in value || isStream(value)
}

export function isStream (value: unknown): value is Readable | ReadableStream {
  return typeof Object(value).pipe === 'function' || typeof Object(value).getReader === 'function'
}

/** Whether a value is a source that may hold a connection, as an array or a Set does not. */
export function needsClosing (value: unknown): value is object {
  return isSource(value) && (!(Symbol.iterator in value) || 'next' in value)
}

/** A stream is closed directly, since its iterator would first wait for the next row. */
export function readerOf (source: object): RowReader {
  if (hasKey(source, 'getReader')) {
    const reader = (source as ReadableStream).getReader()
    return { next: () => reader.read() as never, close: () => reader.cancel() }
  }
  if (hasKey(source, 'pipe')) {
    // An error after the last read must not end the process.
    const stream = (source as Readable).on('error', () => {})
    const isIterable = Symbol.asyncIterator in source
    const rows = isIterable ? stream : new Readable({ objectMode: true }).wrap(stream)
    const iterator = rows[Symbol.asyncIterator]()
    return { next: () => iterator.next(), close: () => stream.destroy() }
  }
  const iterator = Symbol.asyncIterator in source
    ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
    : (source as Iterable<unknown>)[Symbol.iterator]()
  return { next: () => iterator.next(), close: () => iterator.return?.() }
}
