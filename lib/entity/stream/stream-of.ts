import { pipeline, Readable, Transform } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { EntityStream, Listable } from '../../../types/presenting.js'
import { onEveryRoute } from '../../context/apps.js'
import { routeOf } from '../../context/route.js'
import { rowStreamOf, type RowStream } from '../../context/streams.js'
import { CannotPresent } from '../../core/error-codes.js'
import { kPresentable, kRowStream } from '../../core/symbols.js'
import { isMarkedEnvelope } from '../../envelope/values.js'
import { isAnyJsonType, mediaTypeOf, NDJSON } from '../../http/semantics.js'
import { presentableOf, type PresentOptions } from '../../present/presentable.js'
import { presentValue } from '../../reply/present.js'
import { statusCodeFor } from '../../reply/send.js'
import { hasTimedOut, stateOf } from '../../reply/state.js'
import { lazyItem, type Declaration } from '../declaration.js'
import { listOf } from '../entity.js'
import { discard, isRowsBody, sendRows } from './send.js'
import { isSource, isStream, needsClosing } from './sources.js'

/** The replies whose `send` already takes a source. */
const prepared = new WeakSet<FastifyReply>()

/**
 * As `listOf`, for a list of any size. The handler gives an iterable, an async one or a stream, and the
 * rows are sent as they come.
 *
 * @example
 * app.get('/export', endpoint({ present: streamOf(Book) }), async () =>
 *   kysely.selectFrom('books').selectAll().stream())
 */
export function streamOf<Item extends Listable> (item: Item): EntityStream<Item> {
  const target = lazyItem(item, 'streamOf')
  const list = listOf(item)
  const rootOf = (): string | undefined => target().declaration.root.plural

  function send (reply: FastifyReply, source: unknown, options: PresentOptions): boolean {
    const { request, statusCode } = reply
    // An array in a failure is that failure's data.
    if (!needsClosing(source) && !(isSource(source) && statusCode < 300)) return false
    sendRows(reply, {
      source: source as object,
      root: rootOf(),
      present (models, deferred) {
        refuseList(models[0], target().declaration)
        return presentValue(request, routeOf(request).presenter, models, options, deferred)
      }
    })
    return true
  }

  // Fastify would pipe a stream's models to the client, past every `preSerialization` hook.
  function takeSources (request: FastifyRequest, reply: FastifyReply, done: () => void): void {
    if (prepared.has(reply)) return done()
    prepared.add(reply)
    const sendAsUsual = reply.send.bind(reply)
    reply.send = (payload?: unknown) => {
      const { isPresented, failure } = stateOf(reply)
      if (isRowsBody(payload) || isPresented || request.is404) return sendAsUsual(payload)
      if (isStream(payload) && hasOwnType(reply) && !reply.sent) return sendAsUsual(asFile(payload))
      const value = isMarkedEnvelope(payload) ? payload.data : payload
      if (isMarkedEnvelope(payload) && isSource(value)) reply.code(statusCodeFor(reply, payload))
      // An error handler's array is presented as a `listOf` would be.
      const isRows = failure === undefined || needsClosing(value)
      return isRows && send(reply, value, {}) ? reply : sendAsUsual(payload)
    }
    done()
  }

  const stream: RowStream = { send, takeSources, discard, rootOf }
  return Object.freeze({
    [kPresentable]: presentableOf(list), [kRowStream]: stream, get schema () { return list.schema }
  }) as never
}

// After a timeout Fastify drops a handler's result, and closes only a stream.
onEveryRoute(route => {
  const { config, handler } = route
  if (rowStreamOf(config?.present) === undefined) return
  route.handler = function (request, reply) {
    const result = handler.call(this, request, reply)
    if (result instanceof Promise) {
      result.then(value => hasTimedOut(reply) && discard(reply, value), () => {})
    }
    return result
  }
})

/** The cursors of postgres.js give lists of rows, each of which would be sent as a row of nulls. */
function refuseList (row: unknown, { fields }: Declaration): void {
  if (!Array.isArray(row) || fields.every(({ key, value }) => value !== undefined || key in row)) return
  throw new CannotPresent('a stream', 'it gives lists, and not rows. In a generator, use `yield * rows`')
}

function hasOwnType (reply: FastifyReply): boolean {
  const type = reply.getHeader('content-type')
  return type !== undefined && !isAnyJsonType(type) && mediaTypeOf(type) !== NDJSON
}

/** The app may answer with a file, such as CSV. A model in it would end the process. */
function asFile (stream: Readable | ReadableStream): Readable {
  const onlyBytes = new Transform({
    writableObjectMode: true,
    transform (chunk, _encoding, done) {
      if (typeof chunk === 'string' || ArrayBuffer.isView(chunk)) return done(null, chunk)
      done(new CannotPresent('a stream',
        "under a content type of the app's, it must give text or bytes"))
    }
  })
  const source = 'pipe' in stream ? stream : Readable.fromWeb(stream as never, { objectMode: true })
  // Fastify answers or logs an error of the result.
  return pipeline(source, onlyBytes, () => {})
}
