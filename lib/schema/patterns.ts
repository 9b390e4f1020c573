import type { SchemaNode } from './node.js'

/** On a string's schema: its regular expressions with flags, which JSON Schema cannot write. */
export const kRegExps = Symbol.for('fastify-jsend.regExps')

/** What a string must match beside `pattern`: Zod's flagged expressions, and TypeBox's `RegExp`. */
export function regExpsOf (schema: SchemaNode): RegExp[] {
  if (schema.type !== 'RegExp') return (schema as { [kRegExps]?: RegExp[] })[kRegExps] ?? []
  return [new RegExp(schema.source as string, (schema.flags as string).replace(/[gy]/g, ''))]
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
