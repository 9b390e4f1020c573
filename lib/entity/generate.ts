import type { Options } from '../reply/presenter.js'
import { DataFault, MAX_DEPTH } from './data-fault.js'
import { candidatesByName, isConditional } from './declaration.js'
import type { Declaration, Field, Source, Target } from './declaration.js'
import { toJsonText } from './json-text.js'
import type { Selection } from './selection.js'

/** What is made: an object, an object under `only` and `except`, or JSON text. */
export type Mode = 'object' | 'selected' | 'text'

/** The options of one call, as a single model and as an item of a list see them. */
export interface Run {
  one: Options
  many: Options
}

export type PresentModel =
  (model: unknown, options: Options, run: Run, depth: number, selection?: Selection) => unknown
export type PresentNested =
  (value: unknown, run: Run, depth: number, selection?: Selection) => unknown

/**
 * Writes the function that presents one model: straight-line code, as one would by hand.
 * Each output name gets a variable, `undefined` for a field that is left out.
 *
 * Of the declaration, only names enter the code, and only as JSON string literals.
 * Functions and defaults are passed in as arguments.
 */
export function generate (
  declaration: Declaration, mode: Mode, nest: (name: string, target: Target) => PresentNested
): PresentModel {
  const references: unknown[] = []
  const refer = (value: unknown): string => `r${references.push(value) - 1}`
  const literal = JSON.stringify
  const NULL = mode === 'text' ? "'null'" : 'null'
  const mergedModels = new Map<string, Map<Source, string>>()
  const lines: string[] = []

  function holds (source: Source, model: string): string {
    const tests = source.conditions.map(test => `${refer(test)}(${model}, options)`)
    return [...(model === 'model' ? [] : [`${model} !== null`]), ...tests].join(' && ') || 'true'
  }

  function read (source: Source, model: string, into: string): string {
    const { key, value, formatWith } = source
    let code = `${into} = ${model}[${literal(key)}]\n`
    if (key in Object.prototype) code = `${into} = ${refer(readShadowed)}(${model}, ${literal(key)})\n`
    if (value) code = `${into} = ${refer(value)}(${model}, options)\n`
    if (formatWith) code += `if (${into} != null) ${into} = ${refer(formatWith)}(${into}, options)\n`
    const fallback = source.default == null ? 'null' : `${refer(defaultOf(source))}()`
    return `${code}${into} ??= ${fallback}\n`
  }

  /** The variable for a field's model. A merged one is read once, ahead of all its fields. */
  function modelOf (field: Field): string {
    return field.mergedFrom.reduce((parent, source) => {
      const children = mergedModels.get(parent) ?? new Map<Source, string>()
      mergedModels.set(parent, children)
      if (!children.has(source)) {
        const model = `${parent}_${children.size}`
        children.set(source, model)
        lines.push(`let ${model} = null`, `if (${holds(source, parent)}) {`, read(source, parent, model), '}')
      }
      return children.get(source)!
    }, 'model')
  }

  function branch (field: Field, into: string): string {
    const model = modelOf(field)
    const { name, type } = field
    let output = mode === 'text' ? `${refer(toJsonText)}(${into})` : into
    if (typeof type === 'function') {
      const selection = mode === 'selected' ? `, selection.child(${literal(name)})` : ''
      output = `${refer(nest(name, type()))}(${into}, run, depth + 1${selection})`
    }
    const ifNull = field.omitsNull ? 'undefined' : NULL
    return `if (${holds(field, model)}) {
      ${read(field, model, into)}
      ${into} = ${into} === null ? ${ifNull} : ${output}
    }`
  }

  const members = candidatesByName(declaration).map(([name, fields], index) => {
    const variable = `v${index}`
    const branches = fields.map(field => branch(field, variable))
    if (mode === 'selected') branches.unshift(`if (selection.child(${literal(name)}) === undefined) {}`)
    lines.push(`let ${variable}`, branches.join(' else '))
    const isCertain = mode === 'object' && !fields.every(isConditional) &&
      !fields.some(field => field.omitsNull)
    return { name, variable, isCertain }
  })

  const body = `return function (model, options, run, depth, selection) {
    if (model == null) return ${NULL}
    if (depth > ${MAX_DEPTH}) throw new ${refer(DataFault)}('tooDeep')
    ${lines.join('\n')}
    ${mode === 'text' ? returnText(members) : returnObject(members)}
  }`
  // eslint-disable-next-line no-new-func
  return new Function(...references.map((_, index) => `r${index}`), `'use strict'\n${body}`)(...references)
}

interface Member {
  name: string
  variable: string
  isCertain: boolean
}

function returnText (members: Member[]): string {
  const appends = members.map(({ name, variable }) => {
    const after = (mark: string): string => JSON.stringify(`${mark}${JSON.stringify(name)}:`)
    return `if (${variable} !== undefined) text += (text ? ${after(',')} : ${after('{')}) + ${variable}`
  })
  return `let text = ''\n${appends.join('\n')}\nreturn text ? text + '}' : '{}'`
}

// A literal is the quickest way to an object, so it takes the members up to the first uncertain one.
function returnObject (members: Member[]): string {
  const firstUncertain = members.findIndex(({ name, isCertain }) => !isCertain || name === '__proto__')
  const certain = firstUncertain === -1 ? members : members.slice(0, firstUncertain)
  const assignments = members.slice(certain.length).map(({ name, variable }) => {
    // Assigning to `__proto__` would set the prototype.
    const assignment = name === '__proto__'
      ? `object = { ...object, ['__proto__']: ${variable} }`
      : `object[${JSON.stringify(name)}] = ${variable}`
    return `if (${variable} !== undefined) ${assignment}`
  })
  const pairs = certain.map(({ name, variable }) => `${JSON.stringify(name)}: ${variable}`)
  return `let object = { ${pairs.join(', ')} }\n${assignments.join('\n')}\nreturn object`
}

/** Reads a key such as `constructor`, which every object has without the model having it. */
function readShadowed (model: Record<string, unknown>, key: string): unknown {
  const isInherited = !Object.hasOwn(model, key) && (key === '__proto__' || typeof model[key] === 'function')
  return isInherited ? undefined : model[key]
}

/** Each result gets its own copy of a default such as `[]`, so changing one changes no other. */
function defaultOf ({ default: value }: Source): () => unknown {
  if (Array.isArray(value)) return () => [...value]
  return Object.getPrototypeOf(value) === Object.prototype ? () => ({ ...value as object }) : () => value
}
