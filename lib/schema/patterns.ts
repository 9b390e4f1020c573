// Regular expressions in schemas: as their authors meant them, and as JSON Schema can write them.
import { kRegExps } from '../core/symbols.js'
import type { SchemaNode } from './node.js'

/** What a string must match beside `pattern`, in a normalised schema. */
export function regExpsOf (schema: SchemaNode): RegExp[] {
  return (schema as { [kRegExps]?: RegExp[] })[kRegExps] ?? []
}

/** Compiles a schema's pattern as its author meant it. */
export function toRegExp (pattern: string): RegExp {
  // TypeBox writes "any text" as `.*`, which without this flag refuses a line break.
  const flags = pattern.includes('.*') ? 's' : ''
  try {
    return new RegExp(pattern, `${flags}u`)
  } catch {
    // A literal such as `/[\w-.]/` is valid only without the Unicode flag that JSON Schema asks for.
    return new RegExp(pattern, flags)
  }
}

// Ajv compiles a pattern with the Unicode flag, as JSON Schema advises, and with no other.

const CLASS_OR_TOKEN = /\[(?:\\.|[^\\\]])*\]|\{\d+,?\d*\}|\\.|./gs
const MEANINGFUL_ESCAPE = /^\\[\^$\\.*+?()[\]{}|/\dbBcdDfknrsStuvwWx]$/

/** A pattern that means the same under the Unicode flag; `undefined` if there is none. */
export function unicodePattern (pattern: unknown): string | undefined {
  if (pattern instanceof RegExp) {
    return /[ims]/.test(pattern.flags) ? undefined : unicodePattern(pattern.source)
  }
  if (typeof pattern !== 'string') return undefined
  return [pattern, pattern.replace(CLASS_OR_TOKEN, strictly)].find(compiles)
}

/** As `unicodePattern`, for keys. TypeBox's `^(.*)$` means any key, with a line break too. */
export function keyPattern (pattern: unknown): string | undefined {
  const source = unicodePattern(pattern)
  if (!source?.includes('.*') || !source.endsWith('$')) return source
  return source.replace(CLASS_OR_TOKEN, token => token === '.' ? '[\\s\\S]' : token)
}

/** Rewrites what only Annex B of ECMAScript allows: `\_`, a lone `{`, and `[\w-.]`. */
function strictly (token: string): string {
  if (['{', '}', ']'].includes(token)) return `\\${token}`
  if (!token.startsWith('[')) return withoutIdleEscape(token)
  const parts = token.match(/\\.|./gs)!
  const isSet = (part: string | undefined): boolean => /^\\[dsw]$/i.test(String(part))
  return parts.map((part, index) => {
    const isDash = part === '\\-' || (part === '-' && [parts[index - 1], parts[index + 1]].some(isSet))
    return isDash ? '\\-' : withoutIdleEscape(part)
  }).join('')
}

function withoutIdleEscape (token: string): string {
  return token.startsWith('\\') && !MEANINGFUL_ESCAPE.test(token) ? token.slice(1) : token
}

function compiles (pattern: string): boolean {
  try {
    return new RegExp(pattern, 'u').unicode
  } catch {
    return false
  }
}
