// `fastify.rescueFrom`, and the search for the rescuer of an error.
import type { FastifyInstance } from 'fastify'
import type { ErrorClass, Rescuer } from '../../types/options.js'
import { kRescuers } from '../core/symbols.js'
import { asThrown, type Thrown } from '../core/values.js'
import { invalidArgument } from '../envelope/values.js'
import { hasOwnAnswer, ownStatus } from './thrown.js'

/** A scope's own rescuers, by error code or by the prototype of the class. */
type Rescuers = Map<unknown, Rescuer<unknown>>

interface Scope { [kRescuers]?: Rescuers }

const CATCH_ALLS: unknown[] = [Object.prototype, Error.prototype]
// A rescuer of these classes is not meant for an error that has its answer, such as a JSendFail.
const TOO_BROAD = [...CATCH_ALLS, RangeError.prototype, SyntaxError.prototype]

const MAX_CAUSES = 16

export function rescueFrom (
  this: FastifyInstance, match: string | ErrorClass<unknown>, rescuer: Rescuer<never>
): FastifyInstance {
  const key: unknown = typeof match === 'string' ? match : match?.prototype
  if (!key) throw invalidArgument('The match of rescueFrom', 'a class or an error code', match)
  if (typeof rescuer !== 'function') {
    throw invalidArgument('The handler of rescueFrom', 'a function', rescuer)
  }

  const scope = this as Scope
  if (!Object.hasOwn(scope, kRescuers)) scope[kRescuers] = new Map()
  scope[kRescuers]!.set(key, rescuer as Rescuer<unknown>)
  return this
}

export interface Rescue {
  rescuer: Rescuer<unknown>
  /** What was thrown, or the cause of it that has the code. */
  matched: unknown
}

/**
 * In order: the error's code, its nearest class, the code of a cause, and the catch-all `Error`.
 * For the same match, the nearer scope wins.
 */
export function findRescue (scope: FastifyInstance, error: unknown): Rescue | undefined {
  try {
    return kRescuers in scope ? search(scope, error) : undefined
  } catch {
    // An error that cannot be read fails again when it is answered, and is then logged and masked.
    return undefined
  }
}

function search (scope: FastifyInstance, error: unknown): Rescue | undefined {
  const tables = prototypeChain(scope)
    .filter(owner => Object.hasOwn(owner, kRescuers))
    .map(owner => (owner as Scope)[kRescuers]!)

  const thrown = asThrown(error)
  const classes = prototypeChain(Object.getPrototypeOf(thrown))
    .filter(type => !hasOwnAnswer(thrown) || !TOO_BROAD.includes(type))
  const candidates = [
    [thrown.code, error],
    ...classes.filter(type => !CATCH_ALLS.includes(type)).map(type => [type, error]),
    ...causesOf(thrown).map(cause => [cause.code, cause]),
    ...classes.filter(type => CATCH_ALLS.includes(type)).map(type => [type, error])
  ]
  for (const [key, matched] of candidates) {
    const rescuer = tables.find(table => table.has(key))?.get(key)
    if (rescuer !== undefined) return { rescuer, matched }
  }
  return undefined
}

/** An error with a status has said what its answer is, so the search ends there. */
function causesOf (error: Thrown): Thrown[] {
  const causes: Thrown[] = []
  let link = error
  while (link.cause != null && ownStatus(link) === undefined && causes.length < MAX_CAUSES) {
    causes.push(link = asThrown(link.cause))
  }
  return causes
}

function prototypeChain (start: object | null): object[] {
  const chain = []
  for (let link = start; link !== null; link = Object.getPrototypeOf(link)) chain.push(link)
  return chain
}
