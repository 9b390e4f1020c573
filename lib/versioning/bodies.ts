// Converts a request's body to the one that its inherited route was written for.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import type { Adaptation } from '../context/endpoint.js'
import { routeOf } from '../context/route.js'
import { CannotAdapt } from '../core/error-codes.js'
import { kAdaptation, kAdaptedBody, kAdapterChain, kValidatedBy } from '../core/symbols.js'
import { hasKey, isObject } from '../core/values.js'
import { isReadBody } from '../endpoint/input.js'
import { mediaTypeOf } from '../http/semantics.js'
import type { VersionedRoute } from './routes.js'
import type { Routing } from './routing.js'
import type { Adapter } from './versions.js'

type Done = (error?: Error) => void
type Work = void | Promise<void>

type ChainOf = (request: FastifyRequest) => Adapter[]

type Request = FastifyRequest & { [kAdaptedBody]?: Error | 'fits' | 'incomplete' | null }

const MADE_LATE = "a hook made the body too late to convert it before the route's guards. Register " +
  'what makes it, such as @fastify/multipart, before versioningPlugin'

/**
 * Converts ahead of the versions' own `preValidation` hooks. They were written for the old body, and
 * one that guards a field must not miss it under its new name.
 */
export function addConvertingHooks (api: FastifyInstance, { adapters }: Routing): void {
  if (adapters.methods.size === 0) return
  api.decorateRequest(kAdaptedBody, null)
  api.addHook('preValidation', function convertBody (request, _reply, done) {
    if (!adapters.methods.has(request.method) || request.body === undefined) return done()
    const { [kAdapterChain]: chainOf } = routeOf(request).config as { [kAdapterChain]?: ChainOf }
    const chain = chainOf?.(request) ?? []
    if (chain.length === 0) done()
    else settle(() => convert(request, chain, request.body), done)
  })
  // Under `attachValidation`, Fastify may since have judged the unconverted body by the old schema.
  api.addHook('preHandler', function attachError (request: Request, _reply, done) {
    if (request[kAdaptedBody] instanceof Error) request.validationError = request[kAdaptedBody] as never
    done()
  })
}

/** Has a route refuse a bad new body where it would an old one: after its hooks have had their say. */
export function adaptRoute (
  route: RouteOptions, versioned: VersionedRoute, { adapters, versions, apiVersions }: Routing
): void {
  if (!adapters.mayAdapt(versioned)) return
  const chains = new Map(versioned.methods.map(method => [method, new Map(versions.all.map(version =>
    [version.name as unknown, adapters.chainFor(versioned, method, version)]))]))
  // A hook may have set `apiVersion` to a name that no version has.
  const chainOf: ChainOf = ({ method, apiVersion }) => chains.get(method)!.get(apiVersion) ?? []
  function checkBody (request: Request, _reply: FastifyReply, done: Done): void {
    if (request[kAdaptedBody] === 'fits') return done()
    const chain = chainOf(request)
    if (chain.length === 0) done()
    else settle(() => check(request, chain, route.attachValidation === true), done)
  }
  function adaptationOf (request: Request): Adaptation | undefined {
    if (chainOf(request).length === 0) return undefined
    const own = versions.byName.get(request.apiVersion!)!
    return {
      version: apiVersions.get(adapters.formAfter(versioned, request.method, own))!,
      isRefused: request[kAdaptedBody] instanceof Error,
      misfit: faults => misfit(request, faults)
    }
  }
  route.config =
    Object.assign({}, route.config, { [kAdapterChain]: chainOf, [kAdaptation]: adaptationOf })
  const hooks: unknown[] = [route.preValidation ?? []].flat()
  // An input must not read a body that could not be converted.
  const inputAt = hooks.findIndex(isReadBody)
  route.preValidation = hooks.toSpliced(inputAt === -1 ? hooks.length : inputAt, 0, checkBody) as never
}

/** Takes a body through the adapters from `index` on. */
function convert (request: Request, chain: Adapter[], body: unknown, index = 0): Work {
  const adapter = chain[index]
  if (adapter === undefined) {
    request.body = body
    return andThen(ownFaults(request), faults => {
      request[kAdaptedBody] = faults ? 'incomplete' : 'fits'
    })
  }
  return andThen(validateBy(adapter, body, request), verdict => {
    if (verdict.faults === undefined) {
      return andThen(adapter.convert(verdict.body),
        older => convert(request, chain, withoutUndefined(older), index + 1))
    }
    if (index > 0) throw misfit(request, verdict.faults)
    request[kAdaptedBody] = validationError(verdict.faults, adapter.schema)
  })
}

function validateBy ({ schema }: Adapter, body: unknown, request: Request): Verdict | Promise<Verdict> {
  try {
    return validateBody(request.compileValidationSchema(schema, 'body'), body)
  } catch (cause) {
    const why = `the route's validator compiler cannot use the new schema: ${(cause as Error).message}`
    throw Object.assign(cannotAdapt(request, why), { cause })
  }
}

/** Renaming a field that a PATCH has left out gives `title: undefined`, which would wipe the title. */
function withoutUndefined (body: unknown): unknown {
  if (!isObject(body) || !Object.values(body).includes(undefined)) return body
  return Object.fromEntries(Object.entries(body).filter(([, value]) => value !== undefined))
}

function check (request: Request, chain: Adapter[], attaches: boolean): Work {
  const outcome = request[kAdaptedBody]
  if (outcome instanceof Error) {
    if (!attaches) throw outcome
    request.validationError = outcome as never
  } else if (outcome) {
    // Fastify validates the converted body next, but would blame the client, in the old body's names.
    return andThen(ownFaults(request), faults => { if (faults) throw misfit(request, faults) })
  } else {
    if (request.body !== undefined) throw cannotAdapt(request, MADE_LATE)
    return andThen(convert(request, chain, undefined), () => check(request, chain, attaches))
  }
}

function ownFaults (request: Request): object | undefined | Promise<object | undefined> {
  const validator = ownValidatorOf(request)
  return validator && andThen(validateBody(validator, request.body), verdict => verdict.faults)
}

/** With the properties that Fastify gives its own, so that handlers and the plugin treat it alike. */
function validationError (faults: object, schema: object): Error {
  const error: Error & { statusCode?: number, code?: string } = faults instanceof Error
    ? faults
    : Object.assign(new Error(firstOf(faults)), { validation: faults })
  error.statusCode ||= 400
  error.code ||= 'FST_ERR_VALIDATION'
  return Object.assign(error, { validationContext: 'body', [kValidatedBy]: schema })
}

function misfit (request: Request, faults: object): Error {
  return cannotAdapt(request, `the schema before it refuses what \`convert\` gave: ${firstOf(faults)}`)
}

function cannotAdapt (request: Request, why: string): Error {
  return new CannotAdapt(`${request.method} ${routeOf(request).url}`, request.apiVersion!, why)
}

function firstOf (faults: object): string {
  const [first] = [faults].flat() as Array<{ instancePath?: string, message?: string }>
  return `body${first?.instancePath ?? ''} ${first?.message}`
}

function settle (work: () => Work, done: Done): void {
  // Fastify would take a falsy error for none, and run the handler on the unconverted body.
  const fail = (error: unknown): void =>
    done((error || new Error('`convert` of adaptBody threw nothing')) as Error)
  let pending: Work
  try {
    pending = work()
  } catch (error) {
    return fail(error)
  }
  if (pending === undefined) done()
  else pending.then(() => done(), fail)
}

interface Validator {
  (data: unknown, place?: object): unknown
  errors?: unknown
  /** Only Ajv's functions have it. */
  schemaEnv?: unknown
}

/** The body as its validator has left it, or that validator's list of faults or its error. */
type Verdict = { body: unknown, faults?: undefined } | { faults: object }

/** The validator of the route's own body, if it has one for the request's media type. */
function ownValidatorOf (request: FastifyRequest): Validator | undefined {
  const own: unknown = request.getValidationFunction('body')
  if (own === undefined || typeof own === 'function') return own as Validator | undefined
  return (own as Record<string, Validator>)[mediaTypeOf(request.headers['content-type'])]
}

/** Reads each kind of result that a validator may give, as `validateParam` in Fastify does. */
function validateBody (validator: Validator, body: unknown = null): Verdict | Promise<Verdict> {
  const parentData = { body }
  // Ajv can coerce a whole value only if it is told where that stands.
  const result = validator.schemaEnv
    ? validator(body, { parentData, parentDataProperty: 'body' })
    : validator(body)
  if (isThenable(result)) {
    return Promise.resolve(result).then((data): Verdict => {
      if (data === false) return { faults: validator.errors! }
      // Ajv resolves with the body itself, whose key `error` means nothing. Fastify 5.0 heeds another's.
      const isRefusal = data !== body && hasKey(data, 'error') && data.error instanceof Object
      return isRefusal ? { faults: data.error as object } : parentData
    }, (faults: object) => ({ faults }))
  }
  if (result === false) return { faults: validator.errors! }
  if (hasKey(result, 'error') && result.error) return { faults: result.error }
  return hasKey(result, 'value') ? { body: result.value } : parentData
}

/** Goes on at once, or when a promise resolves. Most validators and adapters need no waiting. */
function andThen<Value, Result> (
  value: Value | PromiseLike<Value>, next: (value: Value) => Result | Promise<Result>
): Result | Promise<Result> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<Value>).then(next) : next(value)
}

function isThenable (value: unknown): value is PromiseLike<unknown> {
  return hasKey(value, 'then') && typeof value.then === 'function'
}
