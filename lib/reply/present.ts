import type { FastifyReply } from 'fastify'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked, success } from '../envelope/values.js'
import { asPresenter, presenterByClass } from '../present/presenter.js'
import type { Options, Presenter } from '../present/presenter.js'
import { routeOf } from './route.js'
import type { Route } from './route.js'
import { sendFault } from './send.js'
import { stateOf } from './state.js'

/** `reply.present` */
export function present (this: FastifyReply, value: unknown, given: Options = {}): FastifyReply {
  let data: unknown
  try {
    const { with: source, ...options } = given
    const route = routeOf(this.request)
    // An undefined `with` is most likely an import cycle, and must not pick another entity.
    const presenter = 'with' in given
      ? asPresenter(source, 'reply.present, option `with`')
      : route.presenter ?? presenterByClass(value)
    data = run(this, presenter, value, options)
  } catch (error) {
    sendFault(this, error)
    return this
  }
  return this.send(data)
}

/** Applies a route's `config.present` to a successful result. Returns the payload to go on with. */
export function presentResult (reply: FastifyReply, route: Route, payload: unknown): unknown {
  const state = stateOf(reply)
  const envelope = isMarked(payload) ? payload : state.envelope
  const value = isMarked(payload) ? payload.data : payload
  const isSuccess = envelope === undefined ? reply.statusCode < 400 : envelope.status === 'success'
  if (state.isPresented || !isSuccess || value === null || isRawJson(value)) return payload

  const data = run(reply, route.presenter!, value, {})
  return isMarked(payload) && !isMarked(data) ? success(data) : data ?? null
}

function run (
  reply: FastifyReply, presenter: Presenter, value: unknown, given: Options
): unknown {
  const { request } = reply
  const { apiVersion: version, locale } = request as { apiVersion?: string, locale?: string }
  const options = { request, version, locale, ...given }
  stateOf(reply).isPresented = true
  return presenter.toData(value, options)
}
