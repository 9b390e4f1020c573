/**
 * Whether `fastify.errorHandler` is an app's handler or Fastify's own.
 * `setErrorHandler` binds what it is given, and Fastify's own is never bound.
 */
export function isAppHandler (handler: { name: string }): boolean {
  return handler.name.startsWith('bound ')
}
