import type { Envelope } from '../../types/envelope.js'
import { isRawJson } from './raw-json.js'

/** The JSON text of an envelope, with `rawJson` data spliced in unparsed. */
export function stringify (envelope: Envelope): string {
  const data = stringifyData(envelope.data)
  if (envelope.status === 'success') return '{"status":"success","data":' + (data ?? 'null') + '}'
  if (envelope.status === 'fail') return '{"status":"fail","data":' + (data ?? 'null') + '}'

  let text = '{"status":"error","message":' + JSON.stringify(envelope.message)
  if (envelope.code !== undefined) text += ',"code":' + JSON.stringify(envelope.code)
  if (data !== undefined) text += ',"data":' + data
  return text + '}'
}

export function stringifyData (data: unknown): string | undefined {
  return isRawJson(data) ? data.text : JSON.stringify(data)
}
