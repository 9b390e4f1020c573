import type { FastifyRequest } from 'fastify'

/** What an entity's functions and a view are told, beside the caller's own options. */
export interface RunOptions {
  /** Whether the model is presented as part of a list. */
  collection: boolean
  request?: FastifyRequest
  version?: string
  locale?: string
}

/** Dotted output names, such as `author.name`. They narrow the output and never widen it. */
type SelectOptions = {
  only?: readonly string[] | undefined
  except?: readonly string[] | undefined
}

type IncludeOptions = SelectOptions & {
  /** The `optIn` fields to send, by their dotted output names. */
  include?: readonly string[] | undefined
}

// A union, since an app may have an `include` of its own, of any type.
export type CallerOptions<Options> =
  Options & (SelectOptions | IncludeOptions) & Partial<Omit<RunOptions, 'collection'>>

/** The same, as a function's result. There a union checks no more, and hides which option is missing. */
export type ReturnedOptions<Options> =
  Options & SelectOptions & { include?: unknown } & Partial<Omit<RunOptions, 'collection'>>

/** An entity or a `listOf`. The `~presents` key exists in the type only. */
export interface Presenter<Input = unknown, Options = unknown> {
  readonly '~presents': { input: Input, options: Options }
  readonly schema: object
}

/** Turns a route's result into its data. */
export type View<Value = never, Options = Record<string, unknown>> =
  (value: Value, options: Options & RunOptions) => unknown

export interface Present<Reply> {
  <With extends Presenter>(
    value: With['~presents']['input'] | null | undefined,
    options: { with: With } & CallerOptions<With['~presents']['options']>
  ): Reply
  <Value>(value: Value, options: { with: View<Value> } & Record<string, unknown>): Reply
  (value: unknown, options?: { with?: undefined } & Record<string, unknown>): Reply
}
