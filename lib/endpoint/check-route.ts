// The start-up checks of a route's schemas, in which an entity or its `.schema` does no work.
import type { FastifyInstance, RouteOptions } from 'fastify'
import { endpointOf } from '../context/endpoint.js'
import { bodySchemasOf } from '../context/responses.js'
import { rowStreamOf } from '../context/streams.js'
import { InvalidEntity } from '../core/error-codes.js'
import { kCheckRoute } from '../core/symbols.js'
import { bypassedBy, warnOfRouteBypass } from '../present/bypass.js'
import { holdsEntity } from '../present/presentable.js'
import { refuseStrayPresent } from './hooks.js'
import { checkInput } from './input.js'

const REQUEST_PARTS = ['body', 'querystring', 'params', 'headers'] as const

export function checkRoutesWhenReady (fastify: FastifyInstance): void {
  const routes: RouteOptions[] = []
  fastify.addHook('onRoute', route => { routes.push(route) })
  fastify.addHook('onReady', async () => routes.splice(0).forEach(checkRoute))
  fastify.decorate(kCheckRoute, checkRoute)
}

function checkRoute (route: RouteOptions): void {
  const { method, url, schema = {}, config, handler } = route
  refuseStrayPresent(route)
  checkInput(route)
  const part = REQUEST_PARTS.find(part => holdsEntity(schema[part]))
  if (part !== undefined) {
    const why = 'an entity is no schema, and validates nothing. Write a schema of what clients send. ' +
      "For a body, give an input as the endpoint's `input`"
    throw new InvalidEntity(`The ${part} schema of ${method} ${url}`, why)
  }

  if (rowStreamOf(config?.present) && endpointOf(route) === undefined) {
    throw new InvalidEntity(`${method} ${url}`, 'a streamOf must be the `present` of endpoint()')
  }
  if (config?.present !== undefined) return
  const field = bodySchemasOf(schema.response).map(bypassedBy).find(Boolean)
  // A handler that calls `reply.present` or `represent` is judged by what it sends.
  if (field !== undefined && !/present/i.test(String(handler))) {
    warnOfRouteBypass(`${method} ${url}`, schema.response!, field)
  }
}
