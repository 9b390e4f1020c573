import type { FastifyReply, FastifyRequest } from 'fastify'
import type { EntityStream, Listable } from '../../../types/presenting.js'
import { routeOf } from '../../context/route.js'
import type { RowStream } from '../../context/streams.js'
import { kPresentable, kRowStream } from '../../core/symbols.js'
import { hasKey } from '../../core/values.js'
import { isMarkedEnvelope } from '../../envelope/values.js'
import { isAnyJsonType, mediaTypeOf, NDJSON } from '../../http/semantics.js'
import { presentableOf, type PresentOptions } from '../../present/presentable.js'
import { presentValue } from '../../reply/present.js'
import { stateOf } from '../../reply/state.js'
import { lazyItem } from '../declaration.js'
import { listOf } from '../entity.js'
import { isAsyncSource, isSource } from './batches.js'
import { sendRows } from './send.js'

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
    if (!isSource(source) || !takesOver(reply, source)) return false
    const { request } = reply
    sendRows(reply, {
      source,
      root: rootOf(),
      present: (models, deferred) =>
        presentValue(request, routeOf(request).presenter, models, options, deferred)
    })
    return true
  }

  // Fastify would pipe a stream's models to the client, past every `preSerialization` hook.
  function takeSources (_request: FastifyRequest, reply: FastifyReply, done: () => void): void {
    if (prepared.has(reply)) return done()
    prepared.add(reply)
    const { send: sendAsUsual } = reply
    reply.send = (payload?: unknown) => {
      const { phase, isPresented, failure } = stateOf(reply)
      const value = isMarkedEnvelope(payload) && payload.status === 'success' ? payload.data : payload
      // An error's answer, or one for an unknown route, is no list of these rows.
      const isOwn = phase === 'open' && !isPresented && !reply.request.is404 &&
        (failure === undefined || (isSource(value) && isAsyncSource(value)))
      return isOwn && send(reply, value, {}) ? reply : sendAsUsual.call(reply, payload)
    }
    done()
  }

  const stream: RowStream = { send, takeSources, rootOf }
  return Object.freeze({
    [kPresentable]: presentableOf(list), [kRowStream]: stream, get schema () { return list.schema }
  }) as never
}

function takesOver (reply: FastifyReply, source: object): boolean {
  // A list in a failure is that failure's data.
  if (!isAsyncSource(source)) return reply.statusCode < 300
  // The app may also answer with a file, such as the same rows as CSV.
  const type = reply.getHeader('content-type')
  const hasOwnType = type !== undefined && !isAnyJsonType(type) && mediaTypeOf(type) !== NDJSON
  return !hasOwnType || !(hasKey(source, 'pipe') || hasKey(source, 'getReader'))
}
