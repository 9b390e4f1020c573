// Converts a request's body to the one that its inherited route was written for.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { kValidatedBy } from '../errors/validation/fault.js'
import { CannotAdapt } from '../options/misuse.js'
import type { Adapter } from './adapt-body.js'
import type { Claim } from './claims.js'
import type { Routing } from './routing.js'
import { andThen, ownValidatorOf, validateBody } from './validate-body.js'

type Done = (error?: Error) => void

/** In the `config` of a route that some version adapts: gives a request's adapters. */
const kChain = Symbol('fastify-jsend.adapters')
type ChainOf = (request: FastifyRequest) => Adapter[]

/** On a request whose body has been read: its validation error, or true once it is converted. */
const kOutcome = Symbol('fastify-jsend.adapted')
type Request = FastifyRequest & { [kOutcome]?: Error | true | null }

/**
 * Converts ahead of the versions' own `preValidation` hooks. They were written for the old body, and
 * one that guards a field must not miss it under its new name.
 */
export function addConvertingHook (api: FastifyInstance, { adapters }: Routing): void {
  if (adapters.methods.size === 0) return
  api.decorateRequest(kOutcome, null)
  api.addHook('preValidation', function convertBody (request, _reply, done) {
    // Without a body, a later hook may yet make one, as of a multipart form.
    if (!adapters.methods.has(request.method) || request.body === undefined) return done()
    const chain = (request.routeOptions.config as { [kChain]?: ChainOf })[kChain]?.(request) ?? []
    if (chain.length === 0) done()
    else settle(() => convert(request, chain, request.body), done)
  })
}

/** Has a route refuse a bad new body where it would an old one: after its hooks have had their say. */
export function adaptRoute (route: RouteOptions, claim: Claim, { adapters, versions }: Routing): void {
  if (!adapters.mayAdapt(claim)) return
  const chains = new Map(claim.methods.map(method => [method, new Map(versions.all.map(version =>
    [version.name as unknown, adapters.chainFor(claim, method, version)]))]))
  // A hook may have set `apiVersion` to a name that no version has.
  const chainOf: ChainOf = ({ method, apiVersion }) => chains.get(method)!.get(apiVersion) ?? []
  function checkBody (request: FastifyRequest, _reply: FastifyReply, done: Done): void {
    const chain = chainOf(request)
    if (chain.length === 0) done()
    else settle(() => check(request, chain, route.attachValidation === true), done)
  }
  route.config = Object.assign({}, route.config, { [kChain]: chainOf })
  route.preValidation = [route.preValidation ?? [], checkBody].flat() as never
  if (route.attachValidation) route.preHandler = [attachError, route.preHandler ?? []].flat() as never
}

/** Takes a body through the adapters from `index` on. */
function convert (request: Request, chain: Adapter[], body: unknown, index = 0): void | Promise<void> {
  const adapter = chain[index]
  if (adapter === undefined) {
    request.body = body
    request[kOutcome] = true
    return
  }
  const validator = request.compileValidationSchema(adapter.schema, 'body')
  return andThen(validateBody(validator, body), verdict => {
    if (verdict.faults === undefined) {
      return andThen(adapter.convert(verdict.body), older => convert(request, chain, older, index + 1))
    }
    if (index > 0) throw misfit(request, verdict.faults)
    request[kOutcome] = validationError(verdict.faults, adapter.schema)
  })
}

function check (request: Request, chain: Adapter[], attaches: boolean): void | Promise<void> {
  const outcome = request[kOutcome]
  if (!outcome) {
    return andThen(convert(request, chain, request.body), () => check(request, chain, attaches))
  }
  if (outcome !== true && !attaches) throw outcome
  // Fastify validates the converted body next, but would blame the client, in the old body's names.
  const validator = outcome === true && ownValidatorOf(request)
  if (!validator) return
  return andThen(validateBody(validator, request.body), ({ faults }) => {
    if (faults !== undefined) throw misfit(request, faults)
  })
}

/** Under `attachValidation`, Fastify has judged the unconverted body by the old schema. */
function attachError (request: Request, _reply: FastifyReply, done: Done): void {
  const outcome = request[kOutcome]
  if (outcome instanceof Error) request.validationError = outcome as never
  done()
}

/** With the properties that Fastify gives its own, so that handlers and the plugin treat it alike. */
function validationError (faults: object, schema: object): Error {
  const error: Error & { statusCode?: number, code?: string } = faults instanceof Error
    ? faults
    : Object.assign(new Error('body does not fit the schema of its version'), { validation: faults })
  error.statusCode ||= 400
  error.code ||= 'FST_ERR_VALIDATION'
  return Object.assign(error, { validationContext: 'body', [kValidatedBy]: schema })
}

function misfit ({ method, routeOptions, apiVersion }: FastifyRequest, faults: object): Error {
  const [first] = [faults].flat() as Array<{ instancePath?: string, message?: string }>
  const why = `${first?.instancePath ?? ''} ${first?.message}`.trim()
  return new CannotAdapt(`${method} ${routeOptions.url}`, apiVersion!, why)
}

function settle (work: () => void | Promise<void>, done: Done): void {
  // Fastify would take a falsy error for none, and run the handler on the unconverted body.
  const fail = (error: unknown): void =>
    done((error || new Error('`convert` of adaptBody threw nothing')) as Error)
  let pending: void | Promise<void>
  try {
    pending = work()
  } catch (error) {
    return fail(error)
  }
  if (pending === undefined) done()
  else pending.then(() => done(), fail)
}
