// HTTP's own rules for statuses, media types and headers.
import { STATUS_CODES } from 'node:http'

export const NDJSON = 'application/x-ndjson'
export const JSON_TYPE = 'application/json; charset=utf-8'

const PARAMETER = /^[\w-]+=(?:[\w.+-]+|"[ !#-~]*")$/
const OTHER_CHARSET = /^charset=(?!"?utf-8"?$)/i

export function reasonPhrase (statusCode: number): string {
  // A status that is not registered means what x00 means (RFC 9110, section 15).
  return STATUS_CODES[statusCode] ?? STATUS_CODES[statusCode - statusCode % 100]!
}

export function isErrorStatus (value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 400 && (value as number) <= 599
}

export function allowsBody (statusCode: number): boolean {
  return statusCode >= 200 && statusCode !== 204 && statusCode !== 205 && statusCode !== 304
}

/** Whether what is sent with this status goes into an envelope without being asked. */
export function isWrappedStatus (statusCode: number): boolean {
  return statusCode >= 400 || (statusCode < 300 && allowsBody(statusCode))
}

export function isJsonType (contentType: unknown): boolean {
  return contentType === JSON_TYPE || /^application\/json\s*(?:;|$)/i.test(String(contentType))
}

/** Also a more exact type, such as `application/hal+json`. */
export function isAnyJsonType (contentType: unknown): boolean {
  return contentType === JSON_TYPE || /[/+]json\s*(?:;|$)/i.test(String(contentType))
}

/** Whether JSON in UTF-8 can be sent under this Content-Type, parameters and all. */
export function isValidJsonType (value: unknown): boolean {
  if (typeof value !== 'string') return false
  const [type, ...parameters] = value.split(/; */)
  return /^[\w.-]+\/(?:[\w.+-]+\+)?json$/i.test(type!) &&
    parameters.every(parameter => PARAMETER.test(parameter) && !OTHER_CHARSET.test(parameter))
}

export function withCharset (contentType: string): string {
  return /; *charset=/i.test(contentType) ? contentType : `${contentType}; charset=utf-8`
}

export function mediaTypeOf (contentType: unknown): string {
  return String(contentType).split(';', 1)[0]!.trim().toLowerCase()
}

export function searchParamsOf (url: string): URLSearchParams {
  const start = url.indexOf('?')
  return new URLSearchParams(start === -1 ? '' : url.slice(start))
}

// Header names are in lower case here.

/** How one message travels: RFC 9110, section 7.6.1, and RFC 9113, section 8.2.2. */
const FRAMING = new Set([
  'connection', 'content-encoding', 'content-length', 'http2-settings', 'keep-alive',
  'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'
])

const DESCRIBES_BODY =
  /^(?:content-(?!security-policy)|(?:etag|last-modified|(?:repr-)?digest|transfer-encoding)$)/
const CONTROLS_CACHES = /(?:^|-)cache-control$|^surrogate-control$/
const ALLOWS_CACHING = /^(?:public|immutable|stale-|(?:s-maxage|max-age)=(?!0+$))/i

export function isFraming (name: string): boolean {
  return FRAMING.has(name) || name.startsWith(':')
}

/** What still holds of a header when an error takes the place of the body that it was set for. */
export function valueForError<Value> (name: string, value: Value): Value | string | undefined {
  if (CONTROLS_CACHES.test(name)) {
    const directives = String(value).split(',').map(directive => directive.trim())
    return directives.filter(directive => !ALLOWS_CACHING.test(directive)).join(', ') || undefined
  }
  if (name === 'expires') return Date.parse(String(value)) > Date.now() ? undefined : value
  // `bytes */42` is how a 416 tells the size.
  if (name === 'content-range' && String(value).includes('*/')) return value
  return DESCRIBES_BODY.test(name) ? undefined : value
}
