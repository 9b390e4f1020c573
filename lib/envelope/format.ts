// Writes an envelope's text in JSend, or in the app's `format`.
import { randomUUID } from 'node:crypto'
import type { Envelope } from '../../types/envelope.js'
import type { Format, FormatContext } from '../../types/format.js'
import { kParsed } from '../core/symbols.js'
import { mediaTypeOf, withCharset } from '../http/semantics.js'
import { parseData } from './parsed-data.js'
import { ErrorSchema, FailSchema, SuccessSchema } from './schemas.js'
import { invalidArgument, isRawJson, stringify } from './values.js'

type Status = Envelope['status']

/** A format made ready for use. Everything that writes or describes an envelope goes through it. */
export interface Writer {
  schemas: Format['schemas']
  /** The Content-Type of each envelope that has its own; `undefined` if the format names none. */
  types: Partial<Record<Status, string>> | undefined
  write (envelope: Envelope, context: FormatContext): string
}

export const jsendWriter: Writer = {
  schemas: { success: SuccessSchema, fail: FailSchema, error: ErrorSchema },
  types: undefined,
  write: stringify
}

// A format places this where serialized data belongs. It is random, so no user's text can match.
const TOKEN = randomUUID()
const PLACEHOLDER = Object.freeze(Object.create({ toJSON: () => TOKEN }))
const PARSED_NULL = { [kParsed]: true }

export function writerFor (format: Format): Writer {
  function serializeIn (
    envelope: Envelope, data: unknown, context: FormatContext,
    serialize: (body: unknown) => string | undefined = JSON.stringify
  ): string {
    const body = envelope.status === 'error'
      ? format.error({ message: envelope.message, code: envelope.code, data }, context)
      : format[envelope.status](data, context)
    const text = serialize(body)
    if (text !== undefined) return text
    throw invalidArgument(`The result of format.${envelope.status}`, 'a JSON value', body)
  }

  return {
    schemas: format.schemas,
    types: format.contentType && Object.fromEntries(Object.entries(format.contentType)
      .flatMap(([status, type]) => type === undefined ? [] : [[status, withCharset(type)]])),
    write (envelope, context) {
      const { data } = envelope
      if (!isRawJson(data)) return serializeIn(envelope, data, context)

      // A success is never parsed: it may be large, and is most of what an app sends.
      const parsed = envelope.status === 'success' ? undefined : parseData(data.text)
      if (parsed?.value === null) return serializeIn(envelope, null, { ...context, ...PARSED_NULL })
      if (parsed !== undefined) return serializeIn(envelope, parsed.value, context, parsed.stringify)

      const parts = serializeIn(envelope, PLACEHOLDER, context).split(`"${TOKEN}"`)
      if (parts.length === 1 && envelope.status === 'success') {
        throw invalidArgument('The result of format.success', 'a value that holds `data`', parts[0])
      }
      return parts.join(data.text)
    }
  }
}

/** The media type that an envelope is sent under, as a key of a response's `content`. */
export function mediaTypeFor ({ types }: Writer, status: Status): string {
  return mediaTypeOf(types?.[status] ?? 'application/json')
}

/** The envelope of data that is sent under a status, unless the app asks for another. */
export function statusImpliedBy (statusCode: number): Status {
  return statusCode < 400 ? 'success' : statusCode < 500 ? 'fail' : 'error'
}

export function isFormat (value: unknown): value is Format {
  const hasAllThree = (holder: unknown): boolean =>
    ['success', 'fail', 'error'].every(status => typeof Object(holder)[status] === 'function')
  return hasAllThree(value) && hasAllThree((value as Format).schemas)
}

/** One fault of a request, as a client may read it: reworded, bounded, and with no value in it. */
export interface SentFault {
  /** `body`, `querystring`, `params` or `headers`. */
  part: string
  /** The keys that lead from the part to the value. Empty if the part as a whole is at fault. */
  path: string[]
  /** Its key in the data of a `fail`, if another field has the same dotted path. */
  key?: string
  /** JSON Schema's keyword, or `custom`. */
  code: string
  message: string
  params: Record<string, unknown>
}
