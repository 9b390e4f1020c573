import type { FastifyReply } from 'fastify'
import { stateOf } from './state.js'

/**
 * Fastify runs the next hook, and then the handler, unless `reply.sent`; and while an async hook
 * of the app delays a refusal, that is still false. Answering true for it stops the request.
 * (`reply.hijack()` would too, but it also drops the refusal where `request.signal` is in use.)
 */
export function holdRequest (reply: FastifyReply): void {
  if (reply.sent || stateOf(reply).failure !== undefined) return
  Object.defineProperty(reply, 'sent', { value: true, configurable: true })
}

/** Lets the error handler send, should the delayed refusal fail. */
export function releaseRequest (reply: FastifyReply): void {
  if (Object.hasOwn(reply, 'sent')) Reflect.deleteProperty(reply, 'sent')
}
