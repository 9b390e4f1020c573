import type { FastifyReply, FastifyRequest } from 'fastify'
import type { EndpointFunction } from '../../types/endpoint.js'
import { allowsBody } from '../http/semantics.js'
import { aFunction, checkOptions, isObject, show } from '../options/check.js'
import type { Rule } from '../options/check.js'
import { CannotPresent, InvalidOption, NeedsEnvelopes, UnknownOption } from '../options/misuse.js'
import { scopeSettings } from '../options/settings.js'
import { kFailDeclaration } from '../present/define-fail.js'
import type { FailDeclaration } from '../present/define-fail.js'
import { endpointOf, kEndpoint } from '../present/endpoint.js'
import type { Endpoint } from '../present/endpoint.js'
import { kPresenter } from '../present/presenter.js'

type Done = (error?: Error) => void

interface Given extends Record<string, unknown>, Partial<Omit<Endpoint, 'fails'>> {
  fails?: Array<{ [kFailDeclaration]: FailDeclaration }>
  config?: { jsend?: boolean }
}

const RULES: Record<string, Rule> = {
  present: {
    expected: 'an entity, a listOf or a view',
    test: value => typeof value === 'function' || kPresenter in Object(value),
    // It is most likely an import cycle, and would send the raw model.
    refusesUndefined: true
  },
  options: aFunction,
  statusCode: {
    expected: 'an integer from 200 to 299',
    test: value => Number.isInteger(value) && (value as number) >= 200 && (value as number) < 300
  },
  fails: {
    expected: 'a list of classes from defineFail',
    test: value => Array.isArray(value) && value.every(fail => kFailDeclaration in Object(fail))
  }
}

/** Route options that say in one place what a route presents, with which status, and how it fails. */
export const endpoint = function (given: Given = {}): object {
  check(given)
  const { present, options, statusCode, fails = [], ...route } = given
  const declared: Endpoint = { options, statusCode, fails: fails.map(fail => fail[kFailDeclaration]) }
  const hooks = (name: string): unknown[] => [route[name] ?? []].flat()

  // Not `reply.code`, which a redirect would take for its own status.
  const setStatus = (_request: FastifyRequest, reply: FastifyReply, done: Done): void => {
    reply.raw.statusCode = statusCode!
    done()
  }
  return {
    ...route,
    config: { ...route.config, ...present !== undefined && { present }, [kEndpoint]: declared },
    // Twice, since options that are spread over these may replace either hook.
    onRequest: [refuseUnlessServed, ...hooks('onRequest')],
    preSerialization: [refuseToSerialize, ...hooks('preSerialization')],
    ...statusCode !== undefined && { preHandler: [...hooks('preHandler'), setStatus] }
  }
} as EndpointFunction

function check (given: Given): void {
  if (!isObject(given)) throw new InvalidOption('endpoint', 'options', 'an object', show(given))
  const entries = Object.entries(given)
  const own = entries.filter(([key]) => Object.hasOwn(RULES, key))
  checkOptions('endpoint', Object.fromEntries(own), RULES)
  // Any route option may pass through, but none takes an entity.
  const [misspelt] =
    entries.find(([key, value]) => key !== 'present' && kPresenter in Object(value)) ?? []
  if (misspelt !== undefined) {
    throw new UnknownOption('endpoint', misspelt, Object.keys(RULES).join(', '))
  }
  if (given.config?.jsend === false) throw new NeedsEnvelopes('endpoint')
}

/** For an empty reply. Fastify's types let any handler return `undefined`, as a failed query does. */
export function refuseMissingModel ({ statusCode, request }: FastifyReply): void {
  if (statusCode >= 300 || !allowsBody(statusCode)) return
  const { routeOptions } = request
  if (endpointOf(routeOptions) && kPresenter in Object(routeOptions.config.present)) {
    throw new CannotPresent('the value', 'the handler returned nothing. For a missing row, throw')
  }
}

/** An `onRoute` hook. Fastify would ignore the option, and send the raw model. */
export function refuseStrayPresent (route: { url: string, present?: unknown }): void {
  if (!(kPresenter in Object(route.present))) return
  throw new InvalidOption(`The route ${route.url}`, 'present', 'inside endpoint()', 'one outside it')
}

function refuseUnlessServed (request: FastifyRequest, _reply: FastifyReply, done: Done): void {
  const { routeOptions, server } = request
  const settings = scopeSettings(server)
  if (endpointOf(routeOptions) === undefined) {
    return done(new InvalidOption('endpoint', 'config', 'given inside it', 'one that replaced its own'))
  }
  const isServed = settings && routeOptions.config.jsend !== false && !settings.ignores?.(request)
  done(isServed ? undefined : new NeedsEnvelopes(`The endpoint ${routeOptions.url}`))
}

function refuseToSerialize (
  request: FastifyRequest, reply: FastifyReply, _data: unknown, done: Done
): void {
  refuseUnlessServed(request, reply, done)
}
