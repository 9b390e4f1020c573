import type { FastifyInstance } from 'fastify'
import type { ErrorClass, Rescuer } from '../../types/options.js'
import { invalidArgument } from '../envelope/values.js'
import { isJSendError, isJSendFail } from './classes.js'
import { asThrown, isRefusedBody, isValidationError } from './thrown.js'
import type { Thrown } from './thrown.js'

const kRescuers = Symbol.for('fastify-jsend.rescuers')

/** A scope's own rescuers, by error code or by the prototype of the class. */
type Rescuers = Map<unknown, Rescuer<unknown>>

interface Scope { [kRescuers]?: Rescuers }

// Too broad to be meant for an error that already has its answer.
const CATCH_ALLS: unknown[] = [Object, Error, RangeError, SyntaxError].map(type => type.prototype)

export function rescueFrom (
  this: FastifyInstance, match: string | ErrorClass<unknown>, rescuer: Rescuer<never>
): FastifyInstance {
  const key: unknown = typeof match === 'string' ? match : Object(match).prototype
  if (!key) throw invalidArgument('The match of rescueFrom', 'a class or an error code', match)
  if (typeof rescuer !== 'function') {
    throw invalidArgument('The handler of rescueFrom', 'a function', rescuer)
  }

  const scope = this as Scope
  if (!Object.hasOwn(scope, kRescuers)) scope[kRescuers] = new Map()
  scope[kRescuers]!.set(key, rescuer as Rescuer<unknown>)
  return this
}

/** A code beats a class and a nearer class a farther one; for the same match, the nearer scope. */
export function findRescuer (scope: FastifyInstance, error: unknown): Rescuer<unknown> | undefined {
  if (!(kRescuers in scope)) return undefined
  const tables = prototypeChain(scope)
    .filter(owner => Object.hasOwn(owner, kRescuers))
    .map(owner => (owner as Scope)[kRescuers]!)

  const thrown = asThrown(error)
  const classes = prototypeChain(Object.getPrototypeOf(thrown))
  const keys = hasOwnAnswer(thrown) ? classes.filter(type => !CATCH_ALLS.includes(type)) : classes
  for (const key of [thrown.code, ...keys]) {
    const table = tables.find(table => table.has(key))
    if (table !== undefined) return table.get(key)
  }
  return undefined
}

function hasOwnAnswer (error: Thrown): boolean {
  return isJSendFail(error) || isJSendError(error) ||
    isValidationError(error) || isRefusedBody(error)
}

function prototypeChain (start: object | null): object[] {
  const chain = []
  for (let link = start; link !== null; link = Object.getPrototypeOf(link)) chain.push(link)
  return chain
}
