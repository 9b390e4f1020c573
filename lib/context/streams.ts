// All that the core and OpenAPI know of `streamOf`, so that neither need load it.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { kOpenStreams, kRowStream } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import type { PresentOptions } from '../present/presentable.js'

export interface RowStream {
  /** Answers with a source's rows. False if the value is to be sent as any other. */
  send (reply: FastifyReply, value: unknown, options: PresentOptions): boolean
  /** A hook after which `reply.send` calls `send` first. */
  takeSources (request: FastifyRequest, reply: FastifyReply, done: () => void): void
  /** Closes a source that will not be sent. */
  discard (reply: FastifyReply, value: unknown): void
  /** The key under which the entity presents a list. */
  rootOf (): string | undefined
}

/** `undefined` unless this is a `streamOf`. */
export function rowStreamOf (present: unknown): RowStream | undefined {
  return hasKey(present, kRowStream) ? present[kRowStream] as RowStream : undefined
}

interface OpenStreams {
  isClosing: boolean
  /** For each answer under way, a function that ends it. */
  stops: Set<() => void>
}

/** A server waits for its answers before it closes, and one to a stalled client would never end. */
export function stopStreamsOnClose (fastify: FastifyInstance): void {
  const open: OpenStreams = { isClosing: false, stops: new Set() }
  fastify.decorate(kOpenStreams, open)
  fastify.addHook('preClose', done => {
    open.isClosing = true
    for (const stop of open.stops) stop()
    done()
  })
}

export function openStreamsOf (scope: FastifyInstance): OpenStreams {
  return (scope as FastifyInstance & { [kOpenStreams]: OpenStreams })[kOpenStreams]
}
