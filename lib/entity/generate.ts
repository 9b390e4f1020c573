import type { TSchema } from '@sinclair/typebox'
import type { Options } from '../present/presenter.js'
import {
  asArray, assertSettled, MAX_DEPTH, spreadIfList, TooDeep, within
} from '../present/data-fault.js'
import { shapeOf } from '../present/shape.js'
import { candidatesByName, isConditional } from './declaration.js'
import type { Declaration, Field, Source, Target } from './declaration.js'
import type { Selection } from './selection.js'

export interface Mode {
  /** Whether the code asks `only` and `except` about each field. */
  isSelected: boolean
  /** Whether values are held to their schemas: in a named entity, and in all that it nests. */
  isHeld: boolean
}

/** What one call hands down to every level. */
export interface Run {
  /** The options as a single model sees them. */
  one: Options
  /** The options as an item of a list sees them. */
  many: Options
}

/** Presents a model or an array of them. */
export type Present = (value: unknown, run: Run, depth: number, selection?: Selection) => unknown

/** One name of the output, and the variable of the generated code that holds its value. */
interface Member {
  name: string
  variable: string
  /** Whether it is in every output. */
  isCertain: boolean
}

/** Passes a value into the generated code, and gives its name there. */
type Refer = (value: unknown) => string

const literal = JSON.stringify

/**
 * Writes the function that presents an entity: straight-line code, as one would by hand.
 * Of the declaration only names enter the code, and only as JSON string literals.
 * Functions and defaults are passed in as arguments.
 */
export function generate (
  declaration: Declaration, mode: Mode, compiled: (nested: Declaration) => { present: Present }
): Present {
  const references: unknown[] = []
  const refer: Refer = value => `r${references.push(value) - 1}`
  const mergedModels = new Map<string, Source[]>()
  const lines: string[] = []

  /** The variable for a field's model. A merged one is read once, ahead of all its fields. */
  function modelOf (field: Field): string {
    return field.mergedFrom.reduce((parent, source) => {
      const known = mergedModels.get(parent) ?? []
      if (known.includes(source)) return `${parent}_${known.indexOf(source)}`
      mergedModels.set(parent, [...known, source])
      const model = `${parent}_${known.length}`
      lines.push(`let ${model} = null`)
      lines.push(`if (${holds(source, parent, refer)}) { ${read(source, parent, model, refer)} }`)
      lines.push(refusingPromise(source.key, model))
      return model
    }, 'model')
  }

  function nest ({ declaration, isList }: Target, member: Member): string {
    const { variable } = member
    const name = literal(member.name)
    const value = isList ? `${refer(asArray)}(${variable})` : variable
    const selection = mode.isSelected ? `selection.child(${name})` : 'undefined'
    const call = `${refer(compiled(declaration))}.present(${value}, run, depth + 1, ${selection})`
    return naming(member.name, variable, `${variable} = ${call}`)
  }

  function plain (field: Field, { name, variable }: Member): string {
    if (!mode.isHeld && !field.isHeld) return refusingPromise(name, variable)
    const shaping = `${variable} = ${refer(shapeOf(field.type as TSchema))}(${variable})`
    // Under a scalar's schema, only an object or a bigint needs any work.
    const isScalar = /^(?:string|number|integer|boolean)$/.test((field.type as TSchema).type)
    const isDue = isScalar ? `${isObject(variable)} || typeof ${variable} === 'bigint'` : 'true'
    return `if (${isDue}) { ${naming(name, variable, shaping)} }`
  }

  function refusingPromise (key: string, variable: string): string {
    return `if (${isObject(variable)}) ${naming(key, variable, `${refer(assertSettled)}(${variable})`)}`
  }

  /** Code that adds a key to the path of any fault in `statement`. */
  function naming (key: string, variable: string, statement: string): string {
    return `try { ${statement} }
      catch (error) { throw ${refer(within)}(error, ${literal(key)}, ${variable}) }`
  }

  function branch (field: Field, member: Member): string {
    const { variable } = member
    const model = modelOf(field)
    const { type } = field
    return `if (${holds(field, model, refer)}) {
      ${read(field, model, variable, refer)}
      ${typeof type === 'function' ? nest(type(), member) : plain(field, member)}
      if (${field.omitsNull} && ${variable} === null) ${variable} = undefined
    }`
  }

  const members = candidatesByName(declaration).map(([name, fields], index) => {
    const isCertain = !mode.isSelected && !fields.every(isConditional) &&
      !fields.some(field => field.omitsNull)
    const member = { name, variable: `v${index}`, isCertain }
    const branches = fields.map(field => branch(field, member))
    if (mode.isSelected) branches.unshift(`if (!selection.child(${literal(name)})) {}`)
    lines.push(`let ${member.variable}`, branches.join(' else '))
    return member
  })

  const body = `'use strict'
    function presentModel (model, options, run, depth, selection) {
      if (model == null) return null
      if (depth > ${MAX_DEPTH}) throw new ${refer(TooDeep)}()
      if (typeof model.then === 'function') ${refer(assertSettled)}(model)
      ${lines.join('\n')}
      ${returnObject(members)}
    }
    return function present (value, run, depth, selection) {
      if (value?.[Symbol.iterator] && !Array.isArray(value)) value = ${refer(spreadIfList)}(value)
      if (!Array.isArray(value)) return presentModel(value, run.one, run, depth, selection)
      const items = new Array(value.length)
      for (let index = 0; index < value.length; index++) {
        try { items[index] = presentModel(value[index], run.many, run, depth, selection) }
        catch (error) { throw ${refer(within)}(error, index, value[index]) }
      }
      return items
    }`
  // eslint-disable-next-line no-new-func
  return new Function(...references.map((_, index) => `r${index}`), body)(...references)
}

/** A literal is the quickest way to an object, so it takes the members up to the first uncertain. */
function returnObject (members: Member[]): string {
  const uncertain = members.findIndex(({ name, isCertain }) => !isCertain || name === '__proto__')
  const certain = uncertain === -1 ? members : members.slice(0, uncertain)
  const pairs = certain.map(({ name, variable }) => `${literal(name)}: ${variable}`)
  const rest = members.slice(certain.length)
    .map(member => `if (${member.variable} !== undefined) ${assignment(member)}`)
  return [`let object = { ${pairs.join(', ')} }`, ...rest, 'return object'].join('\n')
}

function assignment ({ name, variable }: Member): string {
  // Assigning to `__proto__` would set the prototype.
  return name === '__proto__'
    ? `object = { ...object, ['__proto__']: ${variable} }`
    : `object[${literal(name)}] = ${variable}`
}

function isObject (variable: string): string {
  return `typeof ${variable} === 'object' && ${variable} !== null`
}

/** Code for whether a source applies to a model. */
function holds ({ conditions }: Source, model: string, refer: Refer): string {
  const tests = conditions.map(test => `${refer(test)}(${model}, options)`)
  return [`${model} !== null`, ...tests].join(' && ')
}

/** Code that sets a variable to a source's value: read or computed, formatted, never undefined. */
function read (source: Source, model: string, into: string, refer: Refer): string {
  const { key, formatWith } = source
  const getter = source.value ?? (key in Object.prototype ? shadowedGetter(key) : undefined)
  // A promise is left as it is, to be refused before a format can make text of it.
  const isFormatted = `${into} != null && typeof ${into}.then !== 'function'`
  return [
    `${into} = ${getter ? `${refer(getter)}(${model}, options)` : `${model}[${literal(key)}]`}`,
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
