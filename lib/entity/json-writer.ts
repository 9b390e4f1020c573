const CHUNK_BYTES = 64 * 1024
// A longer string is quicker through JSON.stringify, and a shorter one always fits a chunk.
const LONGEST_COPIED = 1024

const QUOTE = 0x22
const COMMA = 0x2c
const BACKSLASH = 0x5c

/** `"name":`, prepared once so that it can be copied four bytes at a time. */
export interface Key {
  text: string
  words: Int32Array
  /** Infinity if it cannot be copied. */
  byteLength: number
}

export function encodeKey (name: string): Key {
  const text = `${JSON.stringify(name)}:`
  const words = new Int32Array(Math.ceil(text.length / 4))
  const bytes = Buffer.from(words.buffer)
  bytes.write(text, 'latin1')
  return {
    text,
    words: words.map((_, index) => bytes.readInt32LE(index * 4)),
    byteLength: bytes.toString('latin1', 0, text.length) === text ? text.length : Infinity
  }
}

/**
 * Writes what JSON.stringify would. Keys and simple values are copied into a chunk, one byte a
 * character, because joining thousands of small strings costs more than all the rest of presenting.
 */
export class JsonWriter {
  static #spare: JsonWriter | undefined

  /** The text that `write` produces. One writer is reused, unless calls are nested. */
  static textOf (write: (writer: JsonWriter) => void): string {
    const writer = JsonWriter.#spare ?? new JsonWriter()
    JsonWriter.#spare = undefined
    write(writer)
    writer.flush()
    const { text } = writer
    writer.text = ''
    writer.needsComma = false
    JsonWriter.#spare = writer
    return text
  }

  private readonly bytes = Buffer.alloc(CHUNK_BYTES)
  private readonly view = new DataView(this.bytes.buffer, this.bytes.byteOffset, CHUNK_BYTES)
  private length = 0
  /** The chunks so far. */
  private text = ''
  private needsComma = false

  open (bracket: '{' | '['): void {
    this.reserve(2)
    if (this.needsComma) this.bytes[this.length++] = COMMA
    this.bytes[this.length++] = bracket.charCodeAt(0)
    this.needsComma = false
  }

  close (bracket: '}' | ']'): void {
    this.reserve(1)
    this.bytes[this.length++] = bracket.charCodeAt(0)
    this.needsComma = true
  }

  key (key: Key): void {
    if (key.byteLength > LONGEST_COPIED) this.json(key.text)
    else this.length = this.copyKey(key, 0)
    this.needsComma = false
  }

  /** A key and its value. Numbers, booleans, null and Latin-1 text are copied in directly. */
  member (key: Key, value: unknown): void {
    const isString = typeof value === 'string'
    if (!isString && !Number.isFinite(value) && typeof value !== 'boolean' && value !== null) {
      return this.anyMember(key, value)
    }
    const text = isString ? value : '' + value
    if (key.byteLength + text.length > LONGEST_COPIED) return this.anyMember(key, value)

    const { bytes } = this
    let end = this.copyKey(key, text.length + 2)
    if (isString) bytes[end++] = QUOTE
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index)
      if (code < 0x20 || code > 0xff || code === QUOTE || code === BACKSLASH) {
        return this.anyMember(key, value)
      }
      bytes[end++] = code
    }
    if (isString) bytes[end++] = QUOTE
    this.length = end
    this.needsComma = true
  }

  /** A value that is JSON text already. */
  json (text: string): void {
    this.flush()
    this.text += this.needsComma ? ',' + text : text
    this.needsComma = true
  }

  private anyMember (key: Key, value: unknown): void {
    const text: string | undefined = JSON.stringify(value)
    // JSON leaves out a member whose value is a function or a symbol.
    if (text === undefined) return
    this.key(key)
    this.json(text)
  }

  /** Copies a key, with room after it, and returns where it ends. `length` is left to the caller. */
  private copyKey ({ words, byteLength }: Key, room: number): number {
    this.reserve(1 + words.length * 4 + room)
    const { view } = this
    let start = this.length
    if (this.needsComma) view.setUint8(start++, COMMA)
    for (let index = 0; index < words.length; index++) {
      view.setInt32(start + index * 4, words[index]!, true)
    }
    return start + byteLength
  }

  private reserve (byteLength: number): void {
    if (this.length + byteLength > CHUNK_BYTES) this.flush()
  }

  private flush (): void {
    this.text += this.bytes.toString('latin1', 0, this.length)
    this.length = 0
  }
}
