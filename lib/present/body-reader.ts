// All that an endpoint, OpenAPI and the versions ask of an input, so that none need load entities.
import { kInput } from '../core/symbols.js'
import { hasKey } from '../core/values.js'
import type { SchemaNode } from '../schema/node.js'
import type { ApiVersion } from './api-version.js'
import type { PresentOptions, ReferToComponent } from './presentable.js'

/** An input, or a `listOf` one. */
export interface BodyReader {
  /** It throws only for the app's own reasons, such as what `parseWith` throws. */
  read (body: unknown, context: ReadContext): Reading
  /** The schema of a body. With `refer`, each input is a reference. */
  describe (refer: ReferToComponent | undefined, version: ApiVersion | undefined): SchemaNode
  /** Throws if it cannot read the bodies of a version. */
  check (version: ApiVersion | undefined): void
  isList: boolean
  /** Whether a field at any depth has a condition. */
  hasConditions: boolean
  /** Its declaration, for another input to nest. */
  target: object
}

export interface ReadContext {
  version: ApiVersion | undefined
  /** Whether the body's values are text, whatever their schemas say. */
  isForm: boolean
  /** Called only if a condition or a `parseWith` needs them. */
  options (): PresentOptions
}

export interface Reading {
  /** The accepted fields under the model's keys. After an error, it has none. */
  body: unknown
  error?: InputError
  /** Whether the error has a fault that the body's schema alone would find. */
  breaksSchema?: boolean
  /** The conditions that have let a field in. */
  metConditions?: MetCondition[] | undefined
}

export interface MetCondition {
  /** Such as `NewPost.accept('pinned')`. */
  owner: string
  holds (options: PresentOptions): boolean
}

/** With the properties of Fastify's own validation errors. */
export interface InputError extends Error {
  validation: InputFault[]
}

/** In Ajv's shape, so that `validationMessage` can reword it. */
export interface InputFault {
  instancePath: string
  schemaPath: string
  keyword: string
  params: Record<string, unknown>
  message: string
}

export function bodyReaderOf (value: unknown): BodyReader | undefined {
  return hasKey(value, kInput) ? value[kInput] as BodyReader : undefined
}
