// JSON Pointers (RFC 6901), and their segments.

export function escapePointer (key: string): string {
  return key.replaceAll('~', '~0').replaceAll('/', '~1')
}

export function unescapePointer (segment: string): string {
  return segment.replaceAll('~1', '/').replaceAll('~0', '~')
}

/** What a pointer such as `/a/0` or `#/a/0` leads to, or `undefined`. */
export function valueAt (root: unknown, pointer: string): unknown {
  return pointer.split('/').slice(1).reduce((node, key) => Object(node)[unescapePointer(key)], root)
}
