import type { TSchema } from '@sinclair/typebox'
import {
  asArray, assertHasKey, assertSettled, MAX_DEPTH, spreadIfList, TooDeep, within
} from '../present/data-fault.js'
import { shapeOf } from '../present/shape/index.js'
import { isNever } from '../schema/node.js'
import { refusingCycles } from './cycles.js'
import { candidatesByName, isConditional, targetsOf } from './declaration.js'
import type { Choice, Declaration, Field, Source, Target } from './declaration.js'
import { memberFor } from './pick.js'
import type { Compiled, PresentModel } from './run.js'
import { refusalOf, warningOfNull, warningOfUnion } from './warnings.js'

export interface Mode {
  /** Whether the code asks `only` and `except` about each field. */
  isSelected: boolean
  /** Whether values are held to their schemas: in a named entity, and in all that it nests. */
  isHeld: boolean
}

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
  declaration: Declaration, mode: Mode, compiled: (nested: Declaration) => Compiled
): Compiled {
  const references: unknown[] = []
  const refer: Refer = value => `r${references.push(value) - 1}`
  const mergedModels = new Map<string, Source[]>()
  const mergedKeys = new Map<string, string>()
  const lines: string[] = []

  /** The variable for a field's model. A merged one is read once, ahead of all its fields. */
  function modelOf (field: Field): string {
    return field.mergedFrom.reduce((parent, source) => {
      const known = mergedModels.get(parent) ?? []
      if (known.includes(source)) return `${parent}_${known.indexOf(source)}`
      mergedModels.set(parent, [...known, source])
      const model = `${parent}_${known.length}`
      lines.push(`let ${model} = null`)
      lines.push(`if (${holds(source, parent, refer)}) { ${readFrom(parent, source, model)} }`)
      mergedKeys.set(model, source.key)
      lines.push(refusingPromise(source.key, model))
      return model
    }, 'model')
  }

  function readFrom (model: string, source: Source, into: string): string {
    if (source.value) return read(source, model, into, refer)
    const check = `${refer(assertHasKey)}(${model}, ${literal(source.key)})`
    const mergedKey = mergedKeys.get(model)
    return `if (typeof ${model} !== 'object') { ${mergedKey ? naming(mergedKey, model, check) : check} }
      ${read(source, model, into, refer)}`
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
    if (!isHeld(field)) return refusingPromise(name, variable)
    const shape = shapeOf(field.type as TSchema)
    if (shape.isNever) return `${variable} = undefined`
    const onDoubt = refer(warningOfUnion(declaration, field))
    const shaping = `${variable} = ${refer(shape)}.apply(${variable}, ${onDoubt}, run)`
    // Under a scalar's schema, only an object or a bigint needs any work.
    const isScalar = /^(?:string|number|integer|boolean)$/.test((field.type as TSchema).type)
    const isDue = isScalar ? `${isObject(variable)} || typeof ${variable} === 'bigint'` : 'true'
    return `if (${isDue}) { ${naming(name, variable, shaping)} }`
  }

  function isHeld (field: Field): boolean {
    return mode.isHeld || field.isHeld === true
  }

  /** Code for a field whose value has turned out to be null. */
  function whenNull (field: Field, { variable }: Member): string {
    if (field.omitsNull) return `${variable} = undefined`
    const { type, nullable } = field
    if (nullable || !isHeld(field) || (typeof type !== 'function' && shapeOf(type).allowsNull)) return ''
    return `${refer(warningOfNull(declaration, field))}(run)`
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
    const { name, variable } = member
    const model = modelOf(field)
    const { type, bypass } = field
    return `if (${holds(field, model, refer)}) {
      ${readFrom(model, field, variable)}
      ${bypass ? naming(name, variable, `${refer(refusalOf(bypass))}(run)`) : ''}
      ${typeof type === 'function' ? nest(type(), member) : plain(field, member)}
      if (${variable} === null) { ${whenNull(field, member)} }
    }`
  }

  function returnPicked (choice: Choice): string {
    const byMember = new Map(targetsOf(declaration).map(target => target.declaration)
      .map(member => [member, compiled(member)]))
    const member = `${refer(memberFor)}(${refer(choice)}, model, options)`
    return `return ${refer(byMember)}.get(${member}).presentModel(model, options, run, depth, selection)`
  }

  const members = candidatesByName(declaration).map(([name, fields], index) => {
    const mayBeLeftOut = (field: Field): boolean => field.omitsNull || isNever(field.type)
    const isCertain = !mode.isSelected && !fields.every(isConditional) && !fields.some(mayBeLeftOut)
    const member = { name, variable: `v${index}`, isCertain }
    const branches = fields.map(field => branch(field, member))
    if (mode.isSelected) branches.unshift(`if (!selection.child(${literal(name)})) {}`)
    lines.push(`let ${member.variable}`, branches.join(' else '))
    return member
  })

  const { choice } = declaration
  const guard = (presentModel: PresentModel): PresentModel =>
    targetsOf(declaration).some(target => target.isLate)
      ? refusingCycles(declaration, presentModel)
      : presentModel
  const body = `'use strict'
    const presentModel = ${refer(guard)}(function (model, options, run, depth, selection) {
      if (model == null) return null
      if (depth > ${MAX_DEPTH}) throw new ${refer(TooDeep)}()
      if (typeof model.then === 'function' || model[Symbol.asyncIterator]) {
        ${refer(assertSettled)}(model)
      }
      ${lines.join('\n')}
      ${choice ? returnPicked(choice) : returnObject(members)}
    })
    function present (value, run, depth, selection) {
      if (value?.[Symbol.iterator] && !Array.isArray(value)) value = ${refer(spreadIfList)}(value)
      if (!Array.isArray(value)) return presentModel(value, run.one, run, depth, selection)
      const items = new Array(value.length)
      for (let index = 0; index < value.length; index++) {
        try { items[index] = presentModel(value[index], run.many, run, depth, selection) }
        catch (error) { throw ${refer(within)}(error, index, value[index]) }
      }
      return items
    }
    return { present, presentModel }`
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
