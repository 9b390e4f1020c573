// The options of `jsendPlugin`, and how a scope, a reply or a route finds those that apply to it.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { JSendOptions } from '../../types/options.js'
import {
  aBoolean, aFunction, anyOf, aPath, checkOptions, checkPluginOptions, type OptionRules
} from '../core/check-options.js'
import { kListsFaults, kRefusesAlike, kScope, kSettings } from '../core/symbols.js'
import { isFormat, jsendWriter, writerFor, type Writer } from '../envelope/format.js'
import { isErrorStatus, isValidJsonType } from '../http/semantics.js'

/** One registration's options, checked and with their defaults. */
export interface Settings {
  clientErrors: 'error' | 'fail'
  exposeErrors: boolean
  validationStatusCode: number
  validationMessage: JSendOptions['validationMessage']
  sendsDetails: boolean
  /** Whether the format lists every fault of a request. */
  listsFaults: boolean
  ignores: ((request: FastifyRequest) => boolean) | undefined
  keepsEnvelopes: boolean
  checksOutput: boolean
  errorHandler: JSendOptions['errorHandler']
  writer: Writer
}

interface HasSettings { [kSettings]?: Settings }

const RULES: OptionRules<JSendOptions> = {
  clientErrors: anyOf('error', 'fail'),
  exposeErrors: aBoolean,
  checkOutput: aBoolean,
  validationStatusCode: {
    expected: 'an integer from 400 to 499',
    test: value => isErrorStatus(value) && value < 500
  },
  validationMessage: aFunction,
  validationDetails: aBoolean,
  ignore: {
    expected: "a function, or a list of paths that start with '/'",
    test: value => aFunction.test(value) || (Array.isArray(value) && value.every(aPath.test))
  },
  keepEnvelopes: aBoolean,
  errorHandler: aFunction,
  format: {
    expected: 'an object with the functions success, fail and error, and the same in `schemas`',
    test: isFormat
  }
}

const aJsonType = {
  expected: "a JSON media type in UTF-8, such as 'application/problem+json'",
  test: isValidJsonType
}
const CONTENT_TYPE_RULES = { success: aJsonType, fail: aJsonType, error: aJsonType }

export const DEFAULT_SETTINGS = resolveSettings({})

export function resolveSettings (options: JSendOptions): Settings {
  checkPluginOptions('fastify-jsend', options, RULES)
  const { ignore, format } = options
  if (format?.contentType !== undefined) {
    checkOptions('format.contentType', format.contentType, CONTENT_TYPE_RULES)
  }
  const refusesAlike = format !== undefined && kRefusesAlike in format
  return {
    clientErrors: refusesAlike ? 'error' : options.clientErrors ?? 'error',
    exposeErrors: options.exposeErrors ?? false,
    validationStatusCode: options.validationStatusCode ?? 400,
    validationMessage: options.validationMessage,
    sendsDetails: options.validationDetails ?? false,
    listsFaults: format !== undefined && kListsFaults in format,
    ignores: typeof ignore === 'object' ? isUnder(ignore) : ignore,
    keepsEnvelopes: options.keepEnvelopes ?? false,
    checksOutput: options.checkOutput ?? false,
    errorHandler: options.errorHandler,
    writer: format === undefined ? jsendWriter : writerFor(format)
  }
}

/** The nearest registration's settings; `undefined` outside the plugin's scope. */
export function scopeSettings (scope: FastifyInstance): Settings | undefined {
  return (scope as HasSettings)[kSettings]
}

export function settingsOf (reply: FastifyReply): Settings {
  // The reply to a bad URL is built without decorators, by the root instance.
  return (reply as HasSettings)[kSettings] ?? scopeSettings(reply.server) ?? DEFAULT_SETTINGS
}

// Whole segments match: '/graphql' covers '/graphql/ws' but not '/graphql-docs'.
function isUnder (prefixes: readonly string[]): (request: FastifyRequest) => boolean {
  const roots = prefixes.map(prefix => prefix.replace(/\/$/, ''))
  const covers = (url: string): boolean =>
    roots.some(root => url.startsWith(root) && '/?'.includes(url.charAt(root.length)))
  // The route's pattern also catches the other spellings that the router accepts.
  return request => covers(request.url) || (!request.is404 && covers(request.routeOptions.url!))
}

interface HasScope { [kScope]?: FastifyInstance }

/**
 * An `onRoute` hook. An OpenAPI `transform` gets a route's options but not its instance, whose
 * settings it needs. The mark is a property, so that copies of the options keep it.
 * Answers never depend on it: routes declared right after an unawaited `register` miss the hook.
 */
export function rememberScope (this: FastifyInstance, route: object): void {
  (route as HasScope)[kScope] = this
}

export function scopeOf (route: object): FastifyInstance | undefined {
  return (route as HasScope)[kScope]
}

/** The router constraint of `versioningPlugin`. A further registration adds underscores to it. */
export const VERSION_CONSTRAINT = 'jsendVersion'

export function isVersionConstraint (name: string): boolean {
  return name.startsWith(VERSION_CONSTRAINT)
}
