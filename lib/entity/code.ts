// The pieces of generated code that need no knowledge of the entity around them.
import type { Source } from './declaration.js'
import { presenceTest } from './versions.js'

/** Passes a value into the generated code, and gives its name there. */
export type Refer = (value: unknown) => string

/** One name of the output, and the variable of the generated code that holds its value. */
export interface Member {
  name: string
  variable: string
  /** Whether it is in every output. */
  isCertain: boolean
}

export const literal = JSON.stringify

/**
 * Code that builds `object`. A literal is the quickest way to one, so it takes the members up to the
 * first that is uncertain.
 */
export function buildObject (members: Member[]): string {
  const uncertain = members.findIndex(({ name, isCertain }) => !isCertain || name === '__proto__')
  const certain = uncertain === -1 ? members : members.slice(0, uncertain)
  const pairs = certain.map(({ name, variable }) => `${literal(name)}: ${variable}`)
  const rest = members.slice(certain.length)
    .map(member => `if (${member.variable} !== undefined) ${assignment(member)}`)
  return [`let object = { ${pairs.join(', ')} }`, ...rest].join('\n')
}

function assignment ({ name, variable }: Member): string {
  // Assigning to `__proto__` would set the prototype.
  return name === '__proto__'
    ? `object = { ...object, ['__proto__']: ${variable} }`
    : `object[${literal(name)}] = ${variable}`
}

export function isObject (variable: string): string {
  return `typeof ${variable} === 'object' && ${variable} !== null`
}

/** Code for whether a source applies to a model. */
export function holds ({ conditions, changes }: Source, model: string, refer: Refer): string {
  const tests = conditions.map(test => `${refer(test)}(${model}, options)`)
  const presence = changes.length > 0 ? [`${refer(presenceTest(changes))}(run)`] : []
  return [`${model} !== null`, ...presence, ...tests].join(' && ')
}

/** Code for a source's value in a model, read or computed. */
export function valueOf ({ key, value }: Source, model: string, refer: Refer): string {
  const getter = value ?? (key in Object.prototype ? shadowedGetter(key) : undefined)
  return getter ? `${refer(getter)}(${model}, options)` : `${model}[${literal(key)}]`
}

/** Code that sets a variable to a value, formatted or defaulted as its source says. Never undefined. */
export function assign (source: Source, value: string, into: string, refer: Refer): string {
  const { formatWith } = source
  // A promise is left as it is, to be refused before a format can make text of it.
  const isFormatted = `${into} != null && typeof ${into}.then !== 'function'`
  return [
    `${into} = ${value}`,
    formatWith ? `if (${isFormatted}) ${into} = ${refer(formatWith)}(${into}, options)` : '',
    `${into} ??= ${source.default == null ? 'null' : `${refer(copier(source.default))}()`}`
  ].join('\n')
}

/** Reads a key such as `constructor`, which every object has without the model having it. */
function shadowedGetter (key: string): (model: Record<string, unknown>) => unknown {
  return model => {
    const isBuiltIn = key === '__proto__' || typeof model[key] === 'function'
    return isBuiltIn && !Object.hasOwn(model, key) ? undefined : model[key]
  }
}

/** Each result gets its own copy of a default such as `[]`, so changing one changes no other. */
function copier (value: unknown): () => unknown {
  if (Array.isArray(value)) return () => [...value]
  const isPlainObject = Object.getPrototypeOf(value) === Object.prototype
  return isPlainObject ? () => ({ ...value as object }) : () => value
}
