// The only file that reads Fastify's private state: four facts for which it has no getter.
// Symbols are found by their descriptions, so it works on whichever copy of Fastify the app uses.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { getOrInsert } from '../core/collections.js'
import { UnsupportedFastify } from '../core/error-codes.js'

export interface LogController {
  defaultErrorLog (error: unknown, request: FastifyRequest, reply: FastifyReply): void
  isLogDisabled (request: FastifyRequest): boolean
}

type State = Record<symbol | string, unknown>

/** The keys of `lib/symbols.js` in Fastify that are read here. */
interface Keys {
  routeContext: symbol
  replySerializer: symbol
  errorHandler: symbol
  logController: symbol | undefined
}

// By `initialConfig`, which all the scopes of an app share.
const keysByApp = new WeakMap<object, Keys>()

/** Throws unless this Fastify keeps each fact where it is looked for. The plugin calls it on load. */
export function checkInternals (scope: FastifyInstance): void {
  keysOf(scope)
}

/** Whether `setErrorHandler` has been called in this scope or above. */
export function hasAppErrorHandler (scope: FastifyInstance): boolean {
  // Each handler's record inherits from the one before it, and the first is Fastify's own.
  return 'func' in Object.getPrototypeOf(read(scope, keysOf(scope).errorHandler))
}

/** Whether `setReplySerializer` has taken the place of this route's response schemas. */
export function hasAppSerializer (request: FastifyRequest): boolean {
  const { replySerializer } = keysOf(request.server)
  const context = contextOf(request)
  // A route copies the serializer from its scope, which is the next best place to look.
  return Boolean(read(replySerializer in context ? context : request.server, replySerializer))
}

/** Whether this route has an `onSend` hook beside the plugin's. In doubt, it has. */
export function mayHaveOtherSendHooks (request: FastifyRequest): boolean {
  const { onSend } = contextOf(request)
  return !Array.isArray(onSend) || onSend.length > 1
}

/** The server's `logController`; `undefined` before Fastify 5.10, which has none. */
export function logControllerOf (scope: FastifyInstance): LogController | undefined {
  const { logController } = keysOf(scope)
  return logController && read(scope, logController) as LogController
}

function contextOf (request: FastifyRequest): State {
  return read(request, keysOf(request.server).routeContext) as State
}

function keysOf (scope: FastifyInstance): Keys {
  return getOrInsert(keysByApp, scope.initialConfig, () => findKeys(scope))
}

function findKeys (scope: FastifyInstance): Keys {
  function find (owner: unknown, name: string, fits = (_value: unknown): boolean => true): symbol {
    const key = symbolOf(owner, `fastify.${name}`)
    if (key !== undefined && fits(read(scope, key))) return key
    throw new UnsupportedFastify(scope.version, name)
  }
  const [major = 0, minor = 0] = scope.version.split('.').map(Number)
  const Reply = read(scope, find(scope, 'Reply', value => typeof value === 'function'))
  return {
    routeContext: find(read(Reply, 'prototype'), 'context'),
    replySerializer: find(scope, 'replySerializerDefault'),
    errorHandler: find(scope, 'errorHandler', record => read(record, 'func') === scope.errorHandler),
    // Without it, errors would be logged past a controller that redacts them.
    logController: major === 5 && minor < 10
      ? undefined
      : find(scope, 'logController', value => typeof read(value, 'defaultErrorLog') === 'function')
  }
}

function symbolOf (owner: unknown, description: string): symbol | undefined {
  if (owner === null) return undefined
  return Object.getOwnPropertySymbols(owner).find(key => key.description === description) ??
    symbolOf(Object.getPrototypeOf(owner), description)
}

function read (owner: unknown, key: symbol | string): unknown {
  return (owner as State | undefined)?.[key]
}
