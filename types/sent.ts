import type { AsJson } from './fit.js'
import type { StaticOf } from './schemas.js'

/** A Standard Schema's input. Where that is unknown, as under `z.coerce`, its output is a fair guide. */
type Coerced<Input, Output> = unknown extends Input ? AsJson<Output>
  : Input extends readonly unknown[]
    ? { [Index in keyof Input]: Coerced<Input[Index], Extract<Output, readonly unknown[]>[number]> }
    : Input extends Date | bigint ? string
      : Input extends object ? { [Key in keyof Input]: Coerced<Input[Key], At<Output, Key>> } : Input

export type At<Type, Key> = Type extends unknown ? Key extends keyof Type ? Type[Key] : never : never

/** What a client sends for a schema, which is not yet transformed and has no defaults filled in. */
export type Sent<Schema> = Schema extends { '~sent': infer Own } ? Own
  : Schema extends { '~standard': { types?: { input: infer Input, output: infer Output } | undefined } }
    ? Coerced<Input, Output>
    : StaticOf<Schema>
