// Converts a request's body to the one that its inherited route was written for.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { kValidatedBy } from '../errors/validation/fault.js'
import { CannotAdapt } from '../options/misuse.js'
import type { Adapter } from './adapt-body.js'
import type { Claim } from './claims.js'
import type { Routing } from './routing.js'
import { ownValidatorOf, validateBody } from './validate-body.js'

type Done = (error?: Error) => void

/** In the `config` of a route that some version adapts: gives a request's adapters. */
const kChain = Symbol('fastify-jsend.adapters')
type ChainOf = (request: FastifyRequest) => Adapter[]

/** The requests whose body has been read: with its validation error, or with none if it is converted. */
const outcomes = new WeakMap<FastifyRequest, Error | undefined>()

/**
 * Converts ahead of the versions' own `preValidation` hooks. They were written for the old body, and
 * one that guards a field must not miss it under its new name.
 */
export function addConvertingHook (api: FastifyInstance, { adapters }: Routing): void {
  if (adapters.methods.size === 0) return
  api.addHook('preValidation', function convertBody (request, _reply, done) {
    // Without a body, a later hook may yet make one, as of a multipart form.
    if (!adapters.methods.has(request.method) || request.body === undefined) return done()
    const chain = (request.routeOptions.config as { [kChain]?: ChainOf })[kChain]?.(request) ?? []
    if (chain.length === 0) done()
    else settle(convert(request, chain), done)
  })
}

/** Has a route refuse a bad new body where it would an old one: after its hooks have had their say. */
export function adaptRoute (route: RouteOptions, claim: Claim, { adapters, versions }: Routing): void {
  if (!adapters.mayAdapt(claim)) return
  const chainOf: ChainOf = ({ method, apiVersion }) => {
    const version = versions.byName.get(apiVersion!)
    return version === undefined ? [] : adapters.chainFor(claim, method, version)
  }
  function checkBody (request: FastifyRequest, _reply: FastifyReply, done: Done): void {
    const chain = chainOf(request)
    if (chain.length === 0) done()
    else settle(check(request, chain, route.attachValidation === true), done)
  }
  route.config = Object.assign({}, route.config, { [kChain]: chainOf })
  route.preValidation = [route.preValidation ?? [], checkBody].flat() as never
  if (route.attachValidation) route.preHandler = [attachError, route.preHandler ?? []].flat() as never
}

async function convert (request: FastifyRequest, chain: Adapter[]): Promise<void> {
  let { body } = request
  for (const [index, { schema, convert }] of chain.entries()) {
    const verdict = await validateBody(request.compileValidationSchema(schema, 'body'), body)
    if (verdict.faults !== undefined) {
      if (index > 0) throw misfit(request, verdict.faults)
      outcomes.set(request, validationError(verdict.faults, schema))
      return
    }
    body = await convert(verdict.body)
  }
  request.body = body
  outcomes.set(request, undefined)
}

async function check (request: FastifyRequest, chain: Adapter[], attaches: boolean): Promise<void> {
  if (!outcomes.has(request)) await convert(request, chain)
  const error = outcomes.get(request)
  if (error !== undefined && attaches) return
  if (error !== undefined) throw error
  // Fastify validates the converted body next, but would blame the client, in the old body's names.
  const validator = ownValidatorOf(request)
  const faults = validator && (await validateBody(validator, request.body)).faults
  if (faults !== undefined) throw misfit(request, faults)
}

/** Under `attachValidation`, Fastify has judged the unconverted body by the old schema. */
function attachError (request: FastifyRequest, _reply: FastifyReply, done: Done): void {
  const error = outcomes.get(request)
  if (error !== undefined) request.validationError = error as never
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

function settle (work: Promise<void>, done: Done): void {
  // Fastify would take a falsy rejection for none, and run the handler on the unconverted body.
  work.then(() => done(), error => done(error || new Error('`convert` of adaptBody threw nothing')))
}
