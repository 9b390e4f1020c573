// Converts a request's body to the one that its inherited route was written for.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { kValidatedBy } from '../errors/validation/fault.js'
import { isObject } from '../options/check.js'
import { CannotAdapt } from '../options/misuse.js'
import type { Adapter } from './adapt-body.js'
import type { Claim } from './claims.js'
import type { Routing } from './routing.js'
import { andThen, ownValidatorOf, validateBody } from './validate-body.js'
import type { Verdict } from './validate-body.js'

type Done = (error?: Error) => void
type Work = void | Promise<void>

/** In the `config` of a route that some version adapts: gives a request's adapters. */
const kChain = Symbol('fastify-jsend.adapters')
type ChainOf = (request: FastifyRequest) => Adapter[]

/**
 * On a request whose body has been read: its validation error, `fits` if it has become a body of the
 * route's own schema, or `incomplete` if that is left to the route's hooks.
 */
const kOutcome = Symbol('fastify-jsend.adapted')
type Request = FastifyRequest & { [kOutcome]?: Error | 'fits' | 'incomplete' | null }

const MADE_LATE = "a hook made the body too late to convert it before the route's guards. Register " +
  'what makes it, such as @fastify/multipart, before versioningPlugin'

/**
 * Converts ahead of the versions' own `preValidation` hooks. They were written for the old body, and
 * one that guards a field must not miss it under its new name.
 */
export function addConvertingHooks (api: FastifyInstance, { adapters }: Routing): void {
  if (adapters.methods.size === 0) return
  api.decorateRequest(kOutcome, null)
  api.addHook('preValidation', function convertBody (request, _reply, done) {
    if (!adapters.methods.has(request.method) || request.body === undefined) return done()
    const chain = (request.routeOptions.config as { [kChain]?: ChainOf })[kChain]?.(request) ?? []
    if (chain.length === 0) done()
    else settle(() => convert(request, chain, request.body), done)
  })
  // Under `attachValidation`, Fastify may since have judged the unconverted body by the old schema.
  api.addHook('preHandler', function attachError (request: Request, _reply, done) {
    if (request[kOutcome] instanceof Error) request.validationError = request[kOutcome] as never
    done()
  })
}

/** Has a route refuse a bad new body where it would an old one: after its hooks have had their say. */
export function adaptRoute (route: RouteOptions, claim: Claim, { adapters, versions }: Routing): void {
  if (!adapters.mayAdapt(claim)) return
  const chains = new Map(claim.methods.map(method => [method, new Map(versions.all.map(version =>
    [version.name as unknown, adapters.chainFor(claim, method, version)]))]))
  // A hook may have set `apiVersion` to a name that no version has.
  const chainOf: ChainOf = ({ method, apiVersion }) => chains.get(method)!.get(apiVersion) ?? []
  function checkBody (request: Request, _reply: FastifyReply, done: Done): void {
    if (request[kOutcome] === 'fits') return done()
    const chain = chainOf(request)
    if (chain.length === 0) done()
    else settle(() => check(request, chain, route.attachValidation === true), done)
  }
  route.config = Object.assign({}, route.config, { [kChain]: chainOf })
  route.preValidation = [route.preValidation ?? [], checkBody].flat() as never
}

/** Takes a body through the adapters from `index` on. */
function convert (request: Request, chain: Adapter[], body: unknown, index = 0): Work {
  const adapter = chain[index]
  if (adapter === undefined) {
    request.body = body
    return andThen(ownFaults(request), faults => { request[kOutcome] = faults ? 'incomplete' : 'fits' })
  }
  return andThen(validateBy(adapter, body, request), verdict => {
    if (verdict.faults === undefined) {
      return andThen(adapter.convert(verdict.body),
        older => convert(request, chain, withoutUndefined(older), index + 1))
    }
    if (index > 0) throw misfit(request, verdict.faults)
    request[kOutcome] = validationError(verdict.faults, adapter.schema)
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
  const outcome = request[kOutcome]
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

function cannotAdapt ({ method, routeOptions, apiVersion }: Request, why: string): Error {
  return new CannotAdapt(`${method} ${routeOptions.url}`, apiVersion!, why)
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
