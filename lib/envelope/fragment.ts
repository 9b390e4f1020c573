import { escapePointer } from '../schema/pointer.js'

/** A JSON Pointer as the fragment of a URI (RFC 6901, section 6). */
export function pointerFragment (path: string[]): string {
  const pointer = path.map(key => `/${escapePointer(key)}`).join('')
  // Half of a surrogate pair has no UTF-8, and `encodeURI` would throw.
  return `#${encodeURI(pointer.replace(/\p{Surrogate}/gu, '\uFFFD')).replaceAll('#', '%23')}`
}
