import type { FastifyInstance, FastifyReply } from 'fastify'
import { isAppHandler } from './app-handler.js'

// Fastify does not give out the app's `logController`, but its default error handler logs through it.

const kDefaultHandler = Symbol.for('fastify-jsend.defaultHandler')

type Handler = (error: unknown, request: unknown, reply: unknown) => void
type Scope = FastifyInstance & { [kDefaultHandler]?: Handler }

/** Keeps hold of Fastify's default error handler, before the plugin's own hides it. */
export async function keepDefaultHandler (fastify: Scope): Promise<void> {
  // Where the app's handler hides it already, a new instance has it: all share the one function.
  const handler = defaultHandlerOf(fastify) ?? (await import('fastify')).fastify().errorHandler
  fastify.decorate(kDefaultHandler, handler)
}

/**
 * Has the default handler log an error, with a stand-in for the reply, which it cannot change or
 * send. Throws if the handler cannot be had.
 */
export function logByDefaultHandler (reply: FastifyReply, error: unknown, log = reply.log): void {
  const { raw, statusCode } = reply
  const standIn: FastifyReply = new Proxy(reply, {
    get (_reply, key) {
      if (key === 'send' || key === 'code' || key === 'headers') return () => standIn
      return key === 'statusCode' ? statusCode : key === 'log' ? log : Reflect.get(reply, key)
    }
  })
  try {
    defaultHandlerOf(reply.server)!(error, reply.request, standIn)
  } finally {
    // This it sets directly.
    raw.statusCode = statusCode
  }
}

function defaultHandlerOf (scope: Scope): Handler | undefined {
  if (scope.errorHandler === undefined) return undefined
  if (scope[kDefaultHandler] !== undefined) return scope[kDefaultHandler]
  const isHidden = isAppHandler(scope.errorHandler)
  return isHidden ? defaultHandlerOf(Object.getPrototypeOf(scope)) : scope.errorHandler as Handler
}
