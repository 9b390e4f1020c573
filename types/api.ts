import type {
  FastifyBaseLogger, FastifySchema, RawReplyDefaultExpression, RawRequestDefaultExpression,
  RawServerDefault, RouteGenericInterface, RouteHandlerMethod, RouteShorthandOptions
} from 'fastify'
import type { JSendTypeProvider } from './type-provider.js'

type RawRequest = RawRequestDefaultExpression
type RawReply = RawReplyDefaultExpression

// It accepts any object. From the other member `endpoint` learns the provider, as from `app.get`.
export type Entry = object | RouteShorthandOptions<
  RawServerDefault, RawRequest, RawReply, RouteGenericInterface, unknown, FastifySchema,
  JSendTypeProvider, FastifyBaseLogger
>

type SchemaOf<Options> = Options extends { schema?: infer Schema extends FastifySchema } ? Schema : {}

export type EntryMisfits<Api> = {
  [Key in keyof Api]: Key extends `${string}/{${string}` ? 'under a path with :id, not {id}'
    : Key extends `${Uppercase<string>} /${string}`
      ? '~endpoint' extends keyof SchemaOf<Api[Key]> ? unknown : 'a result of endpoint()'
      : "under a key such as 'GET /books/:id'"
}

/** The handlers of an API from `defineApi`, for those that are written apart from `implement`. */
export type HandlersOf<Api> = {
  [Key in keyof Api]: RouteHandlerMethod<
    RawServerDefault, RawRequest, RawReply, RouteGenericInterface, unknown, SchemaOf<Api[Key]>,
    JSendTypeProvider
  >
}

/** No more handlers than routes. Without `Keys`, only a literal's further keys would be an error. */
export type ExactHandlers<Api, Keys extends PropertyKey> = NoInfer<HandlersOf<Api>> &
  Record<Keys, unknown> & NoInfer<Record<Exclude<Keys, keyof Api>, 'a route of the API'>>
