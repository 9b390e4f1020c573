// A form has only text. This gives its values the types that the body's schema asks for.
import { getOrInsert } from '../../core/collections.js'
import { hasKey } from '../../core/values.js'
import { NUMERAL } from '../../schema/filter/scalars.js'
import { itemsOf, jsonTypeOf, literalsOf, type SchemaNode } from '../../schema/node.js'
import type { Located } from '../../schema/references.js'
import { childrenOf, SchemaWalker } from '../../schema/walker.js'
import { CUT_SHORT, isPlainData, MAX_BODY_DEPTH } from './values.js'

const MAY_APPLY = ['allOf', 'anyOf', 'oneOf']

// A ticked checkbox sends `on`.
const BOOLEANS = new Map([
  ['true', true], ['1', true], ['on', true], ['false', false], ['0', false], ['off', false]
])

// An input's schema has no shared reference.
const walker = new SchemaWalker(String)

/** A copy of a form's fields. What cannot be converted stays as it is, to be refused. */
export function fromForm (form: unknown, schema: SchemaNode): unknown {
  return convert(withoutParts(form), new Expected([{ schema }]), 0)
}

/** What the schemas of one value say of its type. */
class Expected {
  readonly schemas: Located[]
  readonly types = new Set<unknown>()
  readonly literals: unknown[] = []
  /** Whether text need not be one of `literals`. */
  readonly takesAnyText: boolean
  readonly takesBlank: boolean
  #item: Expected | undefined

  constructor (own: Located[]) {
    this.schemas = walker.flatten(own, MAY_APPLY)
    const free = this.schemas.map(({ schema }) => schema).filter(schema => {
      const literals = literalsOf(schema)
      this.literals.push(...literals ?? [])
      const types = [schema.type ?? literals?.map(jsonTypeOf) ?? []].flat()
      if (schema.nullable === true) types.push('null')
      for (const type of types) this.types.add(type)
      return literals === undefined && (types.includes('string') || types.includes('RegExp'))
    })
    this.takesAnyText = free.length > 0 || this.types.size === 0
    this.takesBlank = this.types.size === 0 || this.literals.includes('') ||
      free.some(({ type, format, pattern, minLength }) =>
        type !== 'RegExp' && !format && !pattern && !minLength)
  }

  at (parent: unknown, key: string): Expected {
    const own = (): Expected => new Expected(this.schemas.flatMap(it => childrenOf(it, parent, key)))
    const areAlike = Array.isArray(parent) && !this.schemas.some(({ schema }) => itemsOf(schema).tuple)
    return areAlike ? (this.#item ??= own()) : own()
  }
}

function convert (value: unknown, expected: Expected, depth: number): unknown {
  const { types } = expected
  // The reader refuses what is deeper.
  if (depth > 2 * MAX_BODY_DEPTH || expected.schemas.length === 0) return value
  if (Array.isArray(value)) {
    const items = value.map((item, at) => convert(item, expected.at(value, String(at)), depth + 1))
    return items.filter(item => item !== undefined)
  }
  if (isPlainData(value)) {
    const entries = Object.entries(value)
      .map(([key, part]) => [key, convert(part, expected.at(value, key), depth + 1)])
    return Object.fromEntries(entries.filter(([, part]) => part !== undefined))
  }
  // A name that is given once is no list yet.
  const isList = types.has('array') && [...types].every(type => type === 'array' || type === 'null')
  if (!isList || value === '' || value === null) return fromText(value, expected)
  return [fromText(value, expected.at([], '0'))]
}

/** `undefined` for a control that was left blank, and has no other value for that. */
function fromText (text: unknown, { types, literals, takesAnyText, takesBlank }: Expected): unknown {
  if (typeof text !== 'string') return text
  if (text === '' && !takesBlank) return types.has('null') ? null : types.has('array') ? [] : undefined
  if (takesAnyText || literals.includes(text)) return text
  const trimmed = text.trim()
  if ((types.has('number') || types.has('integer')) && NUMERAL.test(trimmed)) return Number(trimmed)
  return (types.has('boolean') ? BOOLEANS.get(trimmed.toLowerCase()) : undefined) ?? text
}

/** Under `attachFieldsToBody: true`, @fastify/multipart gives parts, and each holds all the others. */
function withoutParts (form: unknown): unknown {
  if (!isPlainData(form) || Array.isArray(form)) return form
  const parts = new Map<unknown, Set<unknown>>()
  function valueOf (part: unknown): unknown {
    if (!hasKey(part, 'fields')) return part
    const { fields, ...own } = part as Record<string, unknown>
    // No parser of text makes an object that holds itself.
    const namesakes = typeof own.fieldname === 'string' && Object(fields)[own.fieldname]
    if (!getOrInsert(parts, namesakes, () => new Set([namesakes].flat())).has(part)) return part
    if (own.type === 'file') return new UploadedFile(own)
    return own.valueTruncated ? CUT_SHORT : own.value
  }
  return Object.fromEntries(Object.entries(form)
    .map(([name, given]) => [name, Array.isArray(given) ? given.map(valueOf) : valueOf(given)]))
}

/** A file's part, as one value that is not looked into. */
class UploadedFile {
  constructor (part: object) {
    Object.assign(this, part)
  }
}
