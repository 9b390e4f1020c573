// The hooks and the start-up checks of an endpoint's `input`.
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { endpointOf, type Adaptation } from '../context/endpoint.js'
import { optionsOf } from '../context/options.js'
import { logOnce, routeOf } from '../context/route.js'
import { isVersionConstraint } from '../context/settings.js'
import { CannotReadBody, InvalidOption } from '../core/error-codes.js'
import { kAdaptation, kMetConditions, kReadsBody } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import { versionOf } from '../present/api-version.js'
import { bodyReaderOf, type MetCondition } from '../present/body-reader.js'
import type { PresentOptions } from '../present/presentable.js'

type Done = (error?: Error) => void
type Request = FastifyRequest & { [kMetConditions]?: MetCondition[] }
type Config = { [kAdaptation]?: (request: FastifyRequest) => Adaptation | undefined }

const FORM = /^(?:application\/x-www-form-urlencoded|multipart\/form-data)/i

const NOT_ATTACHED = 'A form came, and gave no body. Register @fastify/multipart with attachFieldsToBody'

const TOO_EARLY = 'An input needs the options before `params` are validated and `preHandler` hooks ' +
  'run. Find the user in onRequest or preValidation'

/** The last `preValidation` hook. It replaces the client's body by what the input accepts of it. */
export function readBody (request: Request, _reply: FastifyReply, done: Done): void {
  try {
    replaceBody(request)
  } catch (error) {
    // Fastify would take a falsy error for none, and run the handler on the client's body.
    return done((error || new Error('`parseWith` of an input threw nothing')) as Error)
  }
  done()
}

// Both builds have this function, and each must know the other's.
Object.assign(readBody, { [kReadsBody]: true })

export function isReadBody (hook: unknown): boolean {
  return hasKey(hook, kReadsBody)
}

function replaceBody (request: Request): void {
  const { endpoint, config } = routeOf(request)
  const input = endpoint!.input!
  const adaptation = (config as Config)[kAdaptation]?.(request)
  if (adaptation?.isRefused) {
    request.body = input.isList ? [] : {}
    return
  }
  const type = request.headers['content-type']
  const isForm = type !== 'application/json' && FORM.test(String(type))
  if (isForm && request.body === undefined) logOnce(request, 'FST_JSEND_FORM_NOT_ATTACHED', NOT_ATTACHED)
  const { body, error, breaksSchema, metConditions } = input.read(request.body, {
    version: adaptation?.version ?? versionOf(request),
    isForm,
    options: () => earlyOptionsOf(request)
  })
  if (error !== undefined) {
    if (adaptation && breaksSchema) throw adaptation.misfit(error.validation)
    if (!request.routeOptions.attachValidation) throw error
    request.validationError = error as never
  }
  request.body = body
  if (metConditions !== undefined) request[kMetConditions] = metConditions
}

function earlyOptionsOf (request: FastifyRequest): PresentOptions {
  try {
    return optionsOf(request)
  } catch (cause) {
    // As when it reads `request.user.role`, and there is no user yet.
    if (!(cause instanceof TypeError) || hasKey(cause, 'code')) throw cause
    const error = new CannotReadBody(`\`options\` threw: ${cause.message}. ${TOO_EARLY}`)
    throw Object.assign(error, { cause })
  }
}

/** The last `preHandler` hook. Until a hook has found the user, `unless: 'isGuest'` lets anyone in. */
export function confirmConditions (request: Request, _reply: FastifyReply, done: Done): void {
  const met = request[kMetConditions]
  if (met === undefined) return done()
  const options = optionsOf(request)
  const { owner } = met.find(condition => !condition.holds(options)) ?? {}
  if (owner === undefined) return done()
  done(new CannotReadBody(`the condition of ${owner} held at first, and no longer does. ${TOO_EARLY}`))
}

/** Stops start-up if a route's input could not work, or would never run. */
export function checkInput (route: RouteOptions): void {
  const { method, url, schema, preValidation, constraints } = route
  const invalid = (expected: string, got: string): Error =>
    new InvalidOption(`The route ${method} ${url}`, 'input', expected, got)
  if ('input' in route && bodyReaderOf(route.input)) throw invalid('inside endpoint()', 'one outside it')
  const input = endpointOf(route)?.input
  if (input === undefined) return
  if (schema?.body !== undefined) throw invalid('given without `schema.body`', 'both')
  if ([method].flat().some(name => name === 'GET' || name === 'HEAD')) {
    throw invalid('on a method that has a body', String(method))
  }
  if (![preValidation].flat().some(isReadBody)) {
    throw invalid('given with its `preValidation` inside endpoint()', 'one that replaced its own')
  }
  // versioningPlugin checks it for each version that has the route.
  if (!Object.keys({ ...constraints }).some(isVersionConstraint)) input.check(undefined)
}
