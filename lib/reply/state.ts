import type { OutgoingHttpHeaders } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { routeOf } from '../context/route.js'
import { settingsOf } from '../context/settings.js'
import { kState } from '../core/symbols.js'
import { statusImpliedBy } from '../envelope/format.js'

/** What the hooks, the decorators and the error handler know of one reply. */
export interface ReplyState {
  /**
   * - `open`: nothing is decided. Strings and empty replies reach `onSend` like this.
   * - `data`: the payload is data on its way through the serializer, still to be wrapped.
   * - `final`: the payload is the body.
   */
  phase: 'open' | 'data' | 'final'
  /** What went to the serializer, to explain its errors by. */
  data: unknown
  /** The envelope that the app asked for. Without one, the status decides. */
  explicit: Envelope | undefined
  /** The type, not JSON, that the reply had until the app asked for an envelope. */
  replacedType: unknown
  /** Whether the payload under way comes from `reply.present`, and so needs no presenting. */
  isPresented: boolean
  /** Whether `reply.present` was given an entity of the caller's choice. */
  hasOwnEntity: boolean
  /** Whether the response schema that applies describes the envelope. */
  hasEnvelopeSchema: boolean
  /** Whether the plugin has called `reply.serializer()`, which an error's answer must not inherit. */
  ownsSerializer: boolean
  /** The envelope's text once it is written, and the status that it was written for. */
  written: { body: string, statusCode: number } | undefined
  /** Set once the request has gone wrong. */
  failure: Failure | undefined
  /** Told of the envelope as it is written. The cache records the data here. */
  onRender: ((envelope: Envelope) => void) | undefined
}

export interface Failure {
  /** What was thrown, which may be any value. */
  error: unknown
  /** Whether the route is opted out, so that the error is Fastify's to answer. */
  isExempt: boolean
  /** The reply's headers, before any error handler added to them. */
  headers: OutgoingHttpHeaders
  /** Whether no handler of the app's stands behind the plugin's, but Fastify's own, which logs. */
  isDefaultHandlerNext: boolean
  stage: ErrorStage
  /** Whether this stage has given an answer to `send`. */
  isAnswered: boolean
}

/** Who has an error. Each stage answers it, or passes it to a later one. */
export type ErrorStage =
  | {
    /** The handlers that Fastify runs ahead of the plugin's: a route's, or a child scope's. */
    of: 'fastify'
    /** Whether one has passed on another error, whose message was not meant for the first's status. */
    isReplaced?: boolean
    /** Sends an answer that this error must not replace. */
    resend?: (() => void) | undefined
  }
  /** The plugin runs these itself. `passOn` takes an error that they throw or give to `send`. */
  | { of: 'handler' | 'rescuer', passOn (error: unknown): void }
  | { of: 'plugin' }

interface HasState { [kState]?: ReplyState | null }

export function stateOf (reply: FastifyReply): ReplyState {
  return (reply as HasState)[kState] ?? resetState(reply, undefined)
}

/** Forgets the answer that was under way, so that another can take its place. */
export function resetState (reply: FastifyReply, failure: Failure | undefined): ReplyState {
  if ((reply as HasState)[kState]?.ownsSerializer) clearSerializer(reply)
  return ((reply as HasState)[kState] = {
    phase: 'open',
    data: undefined,
    explicit: undefined,
    replacedType: undefined,
    isPresented: false,
    hasOwnEntity: false,
    hasEnvelopeSchema: false,
    ownsSerializer: false,
    written: undefined,
    failure,
    onRender: undefined
  })
}

export function isAnswering (reply: FastifyReply): boolean {
  const { phase, explicit } = stateOf(reply)
  return phase !== 'open' || explicit !== undefined
}

/** The status of the envelope that the data under way is to get. */
export function envelopeStatusOf (reply: FastifyReply): Envelope['status'] {
  return stateOf(reply).explicit?.status ?? statusImpliedBy(reply.statusCode)
}

export function takeSerializer (reply: FastifyReply, serializer: (data: unknown) => unknown): void {
  stateOf(reply).ownsSerializer = true
  reply.serializer(serializer as () => string)
}

/** Undoes `reply.serializer()`, which Fastify would apply even to finished text. */
export function clearSerializer (reply: FastifyReply): FastifyReply {
  return reply.serializer(null as never)
}

export function hasTimedOut ({ request }: FastifyReply): boolean {
  // Fastify makes a signal when it is first read, so only routes that have one are asked.
  return Boolean(routeOf(request).handlerTimeout) &&
    request.signal.reason?.code === 'FST_ERR_HANDLER_TIMEOUT'
}

/** Whether what is sent now surely answers an error. After a timeout, the handler may still send. */
export function isAnsweringError (reply: FastifyReply): boolean {
  return stateOf(reply).failure !== undefined && !hasTimedOut(reply)
}

/** Whether this failure has been neither answered nor passed on. */
export function isUnanswered (reply: FastifyReply, failure: Failure): boolean {
  return !reply.sent && stateOf(reply).failure === failure && !failure.isAnswered
}

/** Whether the answer has been written, or its client has gone. */
export function isOver ({ raw }: FastifyReply): boolean {
  const { stream } = raw as { stream?: { destroyed: boolean } }
  return raw.writableEnded || (stream ?? raw).destroyed || raw.socket?.destroyed === true
}

export function whenOver (reply: FastifyReply): Promise<void> {
  if (isOver(reply)) return Promise.resolve()
  return new Promise(resolve => reply.raw.once('finish', resolve).once('close', resolve))
}

/** Whether this request's answers and errors are none of the plugin's business. */
export function isExempt (reply: FastifyReply, route = routeOf(reply.request)): boolean {
  return route.isOptedOut || isPreflight(reply) || Boolean(settingsOf(reply).ignores?.(reply.request))
}

/** A CORS preflight. Any client can send its header, so one that has gone wrong is still masked. */
function isPreflight (reply: FastifyReply): boolean {
  const { request } = reply
  return request.method === 'OPTIONS' && 'access-control-request-method' in request.headers &&
    stateOf(reply).failure === undefined
}
