// An input's failures. They look like Fastify's validation errors, and are answered as those are.
import { kFaultsIn, kValidatedBy, kValidatedValue } from '../../core/symbols.js'
import { isObject } from '../../core/values.js'
import { invalidArgument } from '../../envelope/values.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { InputError, InputFault } from '../../present/body-reader.js'
import type { SchemaNode } from '../../schema/node.js'
import { escapePointer } from '../../schema/references.js'
import { shorten } from '../../validation/fault.js'
import { spell } from '../names.js'
import { isNested, type InputDeclaration, type InputTarget } from './declaration.js'
import { sentAs } from './resolve.js'
import { rootOf } from './schema.js'

export function faultAt (
  instancePath: string, keyword: string, message: string, params = {}
): InputFault {
  return { instancePath, schemaPath: '#', keyword, params, message }
}

export function inputError (validation: InputFault[], schema: SchemaNode, body: unknown): InputError {
  const [{ instancePath, message }] = validation as [InputFault]
  const error = Object.assign(new Error(shorten(`body${instancePath} ${message}`)), {
    code: 'FST_ERR_VALIDATION', statusCode: 400, validation, validationContext: 'body'
  })
  // Hidden, so that logging the error does not log a password.
  return Object.defineProperties(error, {
    [kValidatedBy]: { value: schema }, [kValidatedValue]: { value: () => body }
  })
}

/** The failure for messages by the model's keys. A key may be a path, such as `tags.0.name`. */
export function invalid (target: InputTarget, messages: unknown): InputError {
  const entries = isObject(messages) ? Object.entries(messages).filter(([, it]) => it !== undefined) : []
  if (entries.length === 0 || entries.some(([, message]) => typeof message !== 'string')) {
    throw invalidArgument('The argument of invalid', 'an object with a message for each key', messages)
  }
  const faultsIn = (version?: ApiVersion): InputFault[] => entries.map(([key, message]) => {
    const steps = key.split('.')
    // The input of an item may speak of the list that it stands in.
    const root = /^\d+$/.test(steps[0]!) ? undefined : rootOf(target)
    const path = [root ?? [], renamed(target.input, steps, version)].flat()
    return faultAt(`/${path.map(escapePointer).join('/')}`, 'custom', message as string)
  })
  return Object.defineProperty(inputError(faultsIn(), {}, undefined), kFaultsIn, { value: faultsIn })
}

function renamed (input: InputDeclaration, steps: string[], version: ApiVersion | undefined): string[] {
  const [key, ...rest] = steps
  if (key === undefined) return []
  if (/^\d+$/.test(key)) return [key, ...renamed(input, rest, version)]
  const name = sentAs(input.entity, key, version).at(-1)?.name ?? spell(key, input.entity.names)
  const { type } = input.accepted.find(accepted => accepted.key === key) ?? {}
  return [name, ...isNested(type) ? renamed(type.input, rest, version) : rest]
}
