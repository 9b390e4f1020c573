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
export function withoutBody<Value> (name: string, value: Value): Value | string | undefined {
  if (CONTROLS_CACHES.test(name)) {
    const directives = String(value).split(',').map(directive => directive.trim())
    return directives.filter(directive => !ALLOWS_CACHING.test(directive)).join(', ') || undefined
  }
  if (name === 'expires') return Date.parse(String(value)) > Date.now() ? undefined : value
  // `bytes */42` is how a 416 tells the size.
  if (name === 'content-range' && String(value).includes('*/')) return value
  return DESCRIBES_BODY.test(name) ? undefined : value
}
