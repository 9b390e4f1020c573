import { randomUUID } from 'node:crypto'
import type { Envelope } from '../../types/envelope.js'
import type { Format, FormatContext } from '../../types/format.js'
import { isRawJson } from './raw-json.js'
import { ErrorSchema, FailSchema, SuccessSchema } from './schemas.js'
import { stringify } from './stringify.js'
import { invalidArgument } from './values.js'

/** A format made ready for use. Everything that writes or describes an envelope goes through it. */
export interface Writer {
  schemas: Format['schemas']
  write (envelope: Envelope, context: FormatContext): string
}

export const jsendWriter: Writer = {
  schemas: { success: SuccessSchema, fail: FailSchema, error: ErrorSchema },
  write: stringify
}

// A format places this where serialized data belongs. It is random, so no user's text can match.
const TOKEN = randomUUID()
const PLACEHOLDER = Object.freeze(Object.create({ toJSON: () => TOKEN }))

export function writerFor (format: Format): Writer {
  function shape (envelope: Envelope, data: unknown, context: FormatContext): string {
    const body = envelope.status === 'error'
      ? format.error({ message: envelope.message, code: envelope.code, data }, context)
      : format[envelope.status](data, context)
    const text: string | undefined = JSON.stringify(body)
    if (text !== undefined) return text
    throw invalidArgument(`The result of format.${envelope.status}`, 'a JSON value', body)
  }

  return {
    schemas: format.schemas,
    write (envelope, context) {
      const { data } = envelope
      if (!isRawJson(data)) return shape(envelope, data, context)

      const parts = shape(envelope, PLACEHOLDER, context).split(`"${TOKEN}"`)
      if (parts.length === 1 && envelope.status === 'success') {
        throw invalidArgument('The result of format.success', 'a value that holds `data`', parts[0])
      }
      return parts.join(data.text)
    }
  }
}

export function isFormat (value: unknown): value is Format {
  const hasForms = (holder: unknown): boolean =>
    ['success', 'fail', 'error'].every(form => typeof Object(holder)[form] === 'function')
  return hasForms(value) && hasForms((value as Format).schemas)
}
