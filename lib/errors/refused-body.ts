import type { Settings } from '../options/settings.js'
import type { Thrown } from './thrown.js'
import { shorten } from './validation/bounds.js'
import { dataOf, needsList } from './validation/details.js'
import { messageOf } from './validation/fault.js'

/** The data of the `fail` for a body that could not be parsed, or was not let in. */
export function refusedBodyData (error: Thrown, settings: Settings): object {
  // A parser's message may quote the body.
  const { message } = error
  if (!needsList(settings)) return { body: typeof message === 'string' ? shorten(message) : message }
  const fault = { part: 'body', path: [], code: 'custom', params: {} }
  return dataOf([{ ...fault, message: shorten(withoutQuote(messageOf(error))) }], settings)
}

/** `JSON.parse` quotes the body, and early releases of Fastify 5 quote the media type. */
function withoutQuote (message: string): string {
  if (message.endsWith(' is not valid JSON')) return 'Body is not valid JSON'
  return message.startsWith('Unsupported Media Type: ') ? 'Unsupported Media Type' : message
}
