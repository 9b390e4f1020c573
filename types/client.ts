import type { FailEnvelope } from './envelope.js'

/** What a call of openapi-fetch resolves to. */
export interface FetchResult {
  data?: unknown
  error?: unknown
  response: Response
}

/** An answer that succeeds with no body has `undefined` as its `data`, and unwraps to `null`. */
export type DataOfResult<Result extends FetchResult> = Result extends { data: infer Body }
  ? Body extends { status: 'success', data: infer Data } ? Data : Body extends undefined ? null : never
  : never

type Coded<Code> = FailEnvelope<{ code: Code }>
type Thrown<Code> = Error & { envelope: Coded<Code>, response: Response }
type Problem<Code> = { status: number, title: string, code: Code }
type Declaring<Value, Code> = Extract<Value, Coded<Code> | Problem<Code>>

/** The members of `Value` that declare the code; if none does, what is then known of it. */
export type FailWithCode<Value, Code> = [Declaring<Value, Code>] extends [never]
  ? Value & (unknown extends Value ? Coded<Code> | Thrown<Code> : Undeclared<Value, Code>)
  : Declaring<Value, Code>

type Undeclared<Value, Code> = Value extends Error ? Thrown<Code>
  : Value extends Problem<string> ? Problem<Code> & ErrorsOf<Code> : Coded<Code>

type ErrorsOf<Code> = Code extends 'RESOURCE_FAILED_VALIDATION'
  ? { errors: Array<{ detail: string, code: string, pointer?: string, parameter?: string }> }
  : unknown
