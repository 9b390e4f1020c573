import type { ErrorDetails } from './envelope.js'
import type { ErrorClass, Rescuer } from './options.js'
import type { Present, Presenter, View } from './presenter.js'
import type { DataArguments, ReplyData } from './type-provider.js'

declare module 'fastify' {
  interface FastifyInstance {
    /**
     * Answers errors of this class, or with this `code`, in this scope and its children.
     *
     * @example
     * app.rescueFrom(RowNotFound, (error, request, reply) => reply.code(404).fail({ id: 'is unknown' }))
     */
    rescueFrom<Thrown> (match: ErrorClass<Thrown>, rescuer: Rescuer<Thrown>): this
    rescueFrom<Thrown = Error & { code: string }> (match: string, rescuer: Rescuer<Thrown>): this
  }

  // Merging needs Fastify's own type parameters, in order, up to the last one used.
  // Their constraints come with them.
  /* eslint-disable @typescript-eslint/no-unused-vars */
  interface FastifyReply<
    RouteGeneric, RawServer, RawRequest, RawReply, ContextConfig, SchemaCompiler, TypeProvider
  > {
    /** Sends a `success`. */
    success (
      ...data: DataArguments<ReplyData<TypeProvider, SchemaCompiler['response'], 'success'>>
    ): this
    /**
     * Sends a `fail`, with status 400 unless `reply.code()` chose 400 or above.
     *
     * @example
     * app.post('/books', async (request, reply) => reply.code(409).fail({ title: 'is taken' }))
     */
    fail (...data: DataArguments<ReplyData<TypeProvider, SchemaCompiler['response'], 'fail'>>): this
    /** Sends an `error`, with status 500 unless `reply.code()` chose 400 or above. */
    error (message: string, details?: ErrorDetails): this
    /** Sends `{ success }`, `{ fail }` or `{ error, code?, data? }`. Anything else is a success. */
    jsend (value?: unknown): this
    /** Sends what an entity or a view makes of a model or a list. */
    present: Present<this>
  }
  /* eslint-enable @typescript-eslint/no-unused-vars */

  interface FastifyContextConfig {
    /** `false` leaves this route's answers and errors alone. */
    jsend?: boolean
    /** An entity, a `listOf` or a view, applied to the route's successful result. */
    present?: Presenter | View
  }
}
