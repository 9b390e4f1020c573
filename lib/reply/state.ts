import type { FastifyReply } from 'fastify'
import type { Envelope } from '../../types/envelope.js'

/** What the hooks, the decorators and the error handler know of one reply. */
export interface ReplyState {
  /**
   * - `open`: nothing is decided. Strings and empty replies reach `onSend` like this.
   * - `data`: the payload is data on its way through the serializer, still to be wrapped.
   * - `final`: the payload is the body.
   */
  stage: 'open' | 'data' | 'final'
  /** The envelope that the app asked for. Without one, the status decides. */
  envelope: Envelope | undefined
  /** Whether an entity or a view has been applied, so that the route's is not applied on top. */
  isPresented: boolean
  /** Set once the request has gone wrong. */
  failure: Failure | undefined
  /** Told of the envelope as it is written. The cache records the data here. */
  onRender: ((envelope: Envelope, dataText: string | undefined) => void) | undefined
}

export interface Failure {
  /** What was thrown, which may be any value. */
  error: unknown
  isValidation?: boolean
  isRescued?: boolean
}

export const kState = Symbol.for('fastify-jsend.state')

interface HasState { [kState]?: ReplyState | null }

export function stateOf (reply: FastifyReply): ReplyState {
  return ((reply as HasState)[kState] ??= openState(undefined))
}

/** Forgets the answer that was under way: an error takes its place. */
export function beginFailure (reply: FastifyReply, error: unknown): Failure {
  const failure = { error }
  ;(reply as HasState)[kState] = openState(failure)
  return failure
}

export function isAnswering (reply: FastifyReply): boolean {
  const { stage, envelope } = stateOf(reply)
  return stage !== 'open' || envelope !== undefined
}

function openState (failure: Failure | undefined): ReplyState {
  return { stage: 'open', envelope: undefined, isPresented: false, failure, onRender: undefined }
}
