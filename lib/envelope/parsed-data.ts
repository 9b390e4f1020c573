// A refusal's data that is serialized already, read back so that a format can look into it.
import { randomUUID } from 'node:crypto'
import { kParsed } from '../core/symbols.js'

interface ParsedData {
  value: unknown
  /** Serializes a format's result. Where that holds `value` unchanged, it gets the original text. */
  stringify (body: unknown): string | undefined
}

// Marks text that JSON's own functions cannot carry. It is random, so no user's text can match.
const TOKEN = randomUUID()
const MARKED = new RegExp(`"${TOKEN}(-?\\d+)?"`, 'g')
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g

/** `undefined` if the text is no JSON, which neither `rawJson` nor an app's serializer rules out. */
export function parseData (text: string): ParsedData | undefined {
  try {
    const value: unknown = JSON.parse(text)
    const isExact = JSON.stringify(value) === text
    const parsed = isExact ? { value, stringify: JSON.stringify } : keepingText(text)
    if (parsed.value instanceof Object) Object.defineProperty(parsed.value, kParsed, { value: true })
    return parsed
  } catch {
    return undefined
  }
}

/** For text that a round trip would change, as it does white space, `1.0` and big integers. */
function keepingText (text: string): ParsedData {
  const value = parseWithBigInts(text)
  const original = JSON.stringify(value, markBigInt)
  return {
    value,
    stringify (body) {
      const isUnchanged = JSON.stringify(value, markBigInt) === original
      const marked: string | undefined = JSON.stringify(body, function (key, part: unknown) {
        // From the holder, since `part` has been through `toJSON`, which apps add to BigInt.
        return isUnchanged && Object.is(this[key], value) ? TOKEN : markBigInt(key, part)
      })
      return marked?.replace(MARKED, (_mark, digits?: string) => digits ?? text)
    }
  }
}

function parseWithBigInts (text: string): unknown {
  const isRounded = (literal: string): boolean =>
    /^-?\d{16,}$/.test(literal) && String(Number(literal)) !== literal
  const marked = text.replace(STRING_OR_NUMBER, it => isRounded(it) ? `"${TOKEN}${it}"` : it)
  return JSON.parse(marked, (_key, part: unknown) =>
    typeof part === 'string' && part.startsWith(TOKEN) ? BigInt(part.slice(TOKEN.length)) : part)
}

function markBigInt (_key: string, part: unknown): unknown {
  return typeof part === 'bigint' ? `${TOKEN}${part}` : part
}
