import { encodeKey } from './json-writer.js'

/** One name of the output, and the variable of the generated code that holds its value. */
export interface Member {
  name: string
  variable: string
  /** Whether it is in every output. */
  isCertain: boolean
}

/** Passes a value into the generated code, and gives its name there. */
export type Refer = (value: unknown) => string

/** The part of the generated code that depends on what is made. */
export interface Output {
  /** For a model that is null. */
  none: string
  start: string
  /** Takes the value of the member's variable. */
  plain (member: Member, refer: Refer): string
  /** Takes the result of `call`, which presents a nested entity. */
  nested (member: Member, call: string, refer: Refer): string
  end (members: Member[]): string
  /** Around the loop over a list, and for each item, given the `call` that presents it. */
  list: { start: string, item (call: string): string, end: string }
}

export const objectOutput: Output = {
  none: 'return null',
  start: '',
  plain: () => '',
  nested: ({ variable }, call) => `${variable} = ${call}`,

  // A literal is the quickest way to an object, so it takes the members up to the first uncertain.
  end (members) {
    const uncertain = members.findIndex(({ name, isCertain }) => !isCertain || name === '__proto__')
    const certain = uncertain === -1 ? members : members.slice(0, uncertain)
    const pairs = certain.map(({ name, variable }) => `${JSON.stringify(name)}: ${variable}`)
    const rest = members.slice(certain.length)
      .map(member => `if (${member.variable} !== undefined) ${assignment(member)}`)
    return [`let object = { ${pairs.join(', ')} }`, ...rest, 'return object'].join('\n')
  },

  list: {
    start: 'const items = new Array(value.length)',
    item: call => `items[index] = ${call}`,
    end: 'return items'
  }
}

export const textOutput: Output = {
  none: "return run.writer.json('null')",
  start: "const { writer } = run; writer.open('{')",
  plain: ({ name, variable }, refer) => `writer.member(${refer(encodeKey(name))}, ${variable})`,
  nested: ({ name }, call, refer) => `writer.key(${refer(encodeKey(name))}); ${call}`,
  end: () => "writer.close('}')",
  list: { start: "run.writer.open('[')", item: call => call, end: "run.writer.close(']')" }
}

function assignment ({ name, variable }: Member): string {
  // Assigning to `__proto__` would set the prototype.
  return name === '__proto__'
    ? `object = { ...object, ['__proto__']: ${variable} }`
    : `object[${JSON.stringify(name)}] = ${variable}`
}
