import type { FastifyReply } from 'fastify'
import type { Response } from '../route.js'

export const NO_APP_SERIALIZER = Symbol('no app serializer')

/**
 * What the app's `setReplySerializer` makes of the data, if it has set one.
 *
 * Fastify reaches that serializer only through `reply.serialize`, which without one goes on to the
 * response's schema. It reads the `constructor` of the compiled schema before it calls it, so a
 * route's first call is stopped there. Neither function is ever given anything but its real input.
 */
export function tryAppSerializer (reply: FastifyReply, response: Response, data: unknown): unknown {
  if (response.hasAppSerializer === false) return NO_APP_SERIALIZER
  if (response.hasAppSerializer) return reply.serialize(data)

  const compiled = reply.getSerializationFunction(response.key)!
  response.hasAppSerializer = true
  const stop = (): never => {
    response.hasAppSerializer = false
    throw NO_APP_SERIALIZER
  }
  Object.defineProperty(compiled, 'constructor', { get: stop, configurable: true })
  let text: unknown
  try {
    text = reply.serialize(data)
  } catch (error) {
    if (error !== NO_APP_SERIALIZER) throw error
    text = error
  } finally {
    Reflect.deleteProperty(compiled, 'constructor')
  }
  return text
}
