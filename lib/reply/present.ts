import type { FastifyReply } from 'fastify'
import { isRawJson } from '../envelope/raw-json.js'
import { isMarked, success } from '../envelope/values.js'
import { envelopeForData } from './choose.js'
import { needsObject } from './needs-object.js'
import { asPresenter, presenterByClass } from './presenter.js'
import type { Options, Presenter } from './presenter.js'
import { routeOf } from './route.js'
import type { Route } from './route.js'
import { sendFault, sendWhole } from './send.js'
import { stateOf } from './state.js'

/** Stands in for the data when the reply has been sent as text instead. */
export const SENT = Symbol('sent')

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
    data = run(this, route, presenter, value, options)
  } catch (error) {
    sendFault(this, error)
    return this
  }
  return data === SENT ? this : this.send(data)
}

/** Applies a route's `config.present` to a successful result. Returns the payload to go on with. */
export function presentResult (reply: FastifyReply, route: Route, payload: unknown): unknown {
  const state = stateOf(reply)
  const envelope = isMarked(payload) ? payload : state.envelope
  const value = isMarked(payload) ? payload.data : payload
  const isSuccess = envelope === undefined ? reply.statusCode < 400 : envelope.status === 'success'
  if (state.isPresented || !isSuccess || value === null || isRawJson(value)) return payload

  const data = run(reply, route, route.presenter!, value, {})
  return isMarked(payload) && data !== SENT && !isMarked(data) ? success(data) : data ?? null
}

function run (
  reply: FastifyReply, route: Route, presenter: Presenter, value: unknown, given: Options
): unknown {
  const { request } = reply
  const { apiVersion: version, locale } = request as { apiVersion?: string, locale?: string }
  const options = { request, version, locale, ...given }
  stateOf(reply).isPresented = true

  const isOnePass = presenter.toText !== undefined && !needsObject(reply, route)
  const text = isOnePass ? tryText(presenter, value, options) : undefined
  if (text === undefined) return presenter.toData(value, options)
  sendWhole(reply, envelopeForData(reply.statusCode), text)
  return SENT
}

function tryText (presenter: Presenter, value: unknown, options: Options): string | undefined {
  try {
    return presenter.toText!(value, options)
  } catch {
    // The app's serializer may know what JSON does not, such as a BigInt. A real fault recurs.
    return undefined
  }
}
