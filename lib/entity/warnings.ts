import type { FastifyRequest } from 'fastify'
import { scopeSettings } from '../options/settings.js'
import { DataFault } from '../present/data-fault.js'
import { endpointOf } from '../present/endpoint.js'
import { NO_BRANCH, warnProcess } from '../present/warnings.js'
import type { Declaration, Field } from './declaration.js'
import type { Run } from './run.js'

// What presenting says of data that it sends all the same. No warning holds a value.

type Warn = (run: Run) => void

/** By a route's `config`, the messages that it has logged. Their number is that of the fields. */
const loggedByRoute = new WeakMap<object, Set<string>>()

export function warningOfNull (declaration: Declaration, field: Field): Warn {
  const { load } = field
  const cause = load ? `No row's '${load.match}' equals the model's '${load.by}'. Mend that` : 'Load it'
  const message = `${nameOf(declaration, field)} is null or missing, and is sent as null, which its ` +
    `schema does not allow. ${cause}, or give it nullable: true, a default, or exposeNull: false to ` +
    'make it optional'
  return oncePerRun(request => {
    // `checkOutput` refuses the answer, and says so itself.
    if (request === undefined || (isChecked(request) && endpointOf(request.routeOptions))) return
    logOnce(request, 'FST_JSEND_UNEXPECTED_NULL', message)
  })
}

export function warningOfUnion (declaration: Declaration, field: Field): Warn {
  const message = `${nameOf(declaration, field)} ${NO_BRANCH}`
  const warnOnce = warnProcess('FST_JSEND_NO_BRANCH', message)
  return oncePerRun(request => request ? logOnce(request, 'FST_JSEND_NO_BRANCH', message) : warnOnce())
}

/** Under `checkOutput`, the warning that a field's declaration got becomes an error. */
export function refusalOf (why: string): Warn {
  return oncePerRun(request => {
    if (request !== undefined && isChecked(request)) throw new DataFault(why)
  })
}

function nameOf ({ name }: Declaration, field: Field): string {
  return `The field '${field.name}' of ${name ?? 'an entity'}`
}

/** A list may have the same fault in every row, and `routeOptions` is slow to read. */
function oncePerRun (act: (request: FastifyRequest | undefined) => void): Warn {
  return run => {
    if (run.warned?.has(act)) return
    (run.warned ??= new Set()).add(act)
    const request = run.one.request as FastifyRequest | undefined
    // The caller of `represent` may pass anything under that name.
    act(request?.server === undefined ? undefined : request)
  }
}

function logOnce ({ routeOptions, log }: FastifyRequest, code: string, message: string): void {
  const { config, method, url } = routeOptions
  const logged = loggedByRoute.get(config) ?? new Set()
  if (logged.has(message)) return
  loggedByRoute.set(config, logged.add(message))
  log.warn({ code }, `${method} ${url}: ${message}`)
}

function isChecked ({ server }: FastifyRequest): boolean {
  return scopeSettings(server)?.checksOutput === true
}
