import type { TSchema } from '@sinclair/typebox'
import { asArray, assertHasKey, assertSettled, within } from '../present/data-fault.js'
import { shapeOf } from '../present/shape/index.js'
import { assign, holds, isObject, literal, valueOf } from './code.js'
import type { Refer } from './code.js'
import { isOptIn, sourcesOf } from './declaration.js'
import type { Declaration, Field, Source, Target } from './declaration.js'
import type { Relation } from './gap.js'
import { defer } from './loader.js'
import { budgetOf } from './run.js'
import type { Compiled } from './run.js'
import { refuseBadInclude } from './selection.js'
import { refusalOf, warningOfNull, warningOfUnion } from './warnings.js'

export interface Mode {
  /** Whether the code asks the selection about each field. */
  isSelected: boolean
  /** Whether values are held to their schemas: in a named entity, and in all that it nests. */
  isHeld: boolean
  /** Whether all that is built counts against the budget: inside what is included or loaded. */
  isCounted: boolean
}

/** What all the functions that are generated for one entity share. */
export interface Unit {
  declaration: Declaration
  mode: Mode
  refer: Refer
  compiled (nested: Declaration, mode: Mode): Compiled
  /** Statements that run once, when the entity's code is made. */
  setUp: string[]
}

/** Writes the statements of one function, which work out the values of output names. */
export class MemberWriter {
  readonly lines: string[] = []
  /** By the variable of a model, the sources that have been merged from it. */
  readonly #merged = new Map<string, Source[]>()
  /** By the variable of a merged model, the key that it was read from. */
  readonly #mergedKeys = new Map<string, string>()

  constructor (private readonly unit: Unit) {}

  /** Sets a new variable from the first of these fields that applies to the model. */
  write (name: string, fields: Field[], variable: string): void {
    const branches = this.#branches(fields, variable)
    if (this.unit.mode.isSelected) branches.unshift(`if (!selection.child(${literal(name)})) {}`)
    this.lines.push(`let ${variable}`, branches.join(' else '))
  }

  #branches (fields: Field[], variable: string): string[] {
    return fields.map((field, index) => this.#branch(field, 'model', variable, fields.slice(index + 1)))
  }

  /** `others` are the fields of this name that apply if this one does not. */
  #branch (field: Field, root: string, variable: string, others: Field[]): string {
    const sources = sourcesOf(field)
    const loadedAt = sources.findIndex(source => source.load)
    const source = sources.at(loadedAt)!
    const model = this.#modelOf(sources.slice(0, loadedAt), root)
    const body = loadedAt === -1
      ? `${this.#read(source, model, variable)}\n${this.#present(field, variable)}`
      : `${variable} = ${this.#defer(field, loadedAt, model, others)}`
    return `if (${this.#isAsked(field)} && ${holds(source, model, this.unit.refer)}) { ${body} }`
  }

  #isAsked (field: Field): string {
    const { mode, refer } = this.unit
    if (!isOptIn(field)) return 'true'
    const isIncluded = mode.isSelected ? `selection.includes(${literal(field.name)})` : 'false'
    return `(${isIncluded} || ${refer(refuseBadInclude)}(options))`
  }

  /** The variable of a merged model. It is read once, ahead of all its fields. */
  #modelOf (sources: Source[], root: string): string {
    return sources.reduce((parent, source) => {
      const known = this.#merged.get(parent) ?? []
      if (known.includes(source)) return `${parent}_${known.indexOf(source)}`
      this.#merged.set(parent, [...known, source])
      const model = `${parent}_${known.length}`
      this.lines.push(
        `let ${model} = null`,
        `if (${holds(source, parent, this.unit.refer)}) { ${this.#read(source, parent, model)} }`,
        this.#refusingPromise(source.key, model)
      )
      this.#mergedKeys.set(model, source.key)
      return model
    }, root)
  }

  #read (source: Source, model: string, into: string): string {
    const { refer } = this.unit
    const reading = assign(source, valueOf(source, model, refer), into, refer)
    if (source.value) return reading
    const check = `${refer(assertHasKey)}(${model}, ${literal(source.key)})`
    const mergedKey = this.#mergedKeys.get(model)
    const named = mergedKey === undefined ? check : this.#naming(mergedKey, model, check)
    return `if (typeof ${model} !== 'object') { ${named} }\n${reading}`
  }

  /** Code for a gap. The rest of the field's work goes into a function that runs on what is loaded. */
  #defer (field: Field, loadedAt: number, model: string, others: Field[]): string {
    const { declaration, mode, refer, setUp } = this.unit
    const source = sourcesOf(field)[loadedAt]!
    const isMerged = source !== field
    const writer = new MemberWriter({ ...this.unit, mode: { ...mode, isCounted: true } })
    const isList = !isMerged && typeof field.type === 'function' && field.type().isList
    // Models with one key share their rows, and a format may sort them in place.
    const loaded = isList && source.formatWith ? '[...row]' : 'row'
    writer.lines.push('let value', assign(source, loaded, isMerged ? 'row' : 'value', refer))
    if (isMerged) {
      const rest = { ...field, mergedFrom: field.mergedFrom.slice(loadedAt + 1) }
      const own = writer.#branch(rest, 'row', 'value', others)
      const branches = [own, ...writer.#branches(others, 'value')]
      writer.lines.push(branches.join(' else '))
    } else {
      writer.lines.push(writer.#present(field, 'value'))
    }

    const relation: Omit<Relation, 'fill'> =
      { load: source.load!, owner: declaration.name ?? 'entity', name: field.name, isList }
    setUp.push(`${refer(relation)}.fill = function (row, model, options, run, depth, selection) {
      ${writer.lines.join('\n')}
      return value
    }`)
    return `${refer(defer)}(${refer(relation)}, ${model}, model, options, run, depth, selection)`
  }

  /** Code that turns a field's value into its output. */
  #present (field: Field, variable: string): string {
    const { name, type, bypass } = field
    return `${bypass ? this.#naming(name, variable, `${this.unit.refer(refusalOf(bypass))}(run)`) : ''}
      ${typeof type === 'function' ? this.#nest(type(), field, variable) : this.#shape(field, variable)}
      ${this.#isCounted(field) ? this.#count(field, variable) : ''}
      if (${variable} === null) { ${this.#whenNull(field, variable)} }`
  }

  #nest ({ declaration, isList }: Target, field: Field, variable: string): string {
    const { mode, refer, compiled } = this.unit
    const given = isList ? `${refer(asArray)}(${variable})` : variable
    // The loader counts the rows that it brings.
    const isIncluded = isOptIn(field) && field.load === undefined
    const value = isIncluded ? `${refer(budgetOf)}(run).addIncluded(${given})` : given
    const selection = mode.isSelected ? `selection.child(${literal(field.name)})` : 'undefined'
    const nested = compiled(declaration, { ...mode, isCounted: this.#isCounted(field) })
    const call = `${refer(nested)}.present(${value}, run, depth + 1, ${selection})`
    return this.#naming(field.name, variable, `${variable} = ${call}`)
  }

  #isCounted (field: Field): boolean {
    return this.unit.mode.isCounted || isOptIn(field)
  }

  #count ({ name, type }: Field, variable: string): string {
    const value = typeof type === 'function' ? 'undefined' : variable
    const counting = `${this.unit.refer(budgetOf)}(run).addField(${name.length}, ${value})`
    return this.#naming(name, variable, counting)
  }

  #shape (field: Field, variable: string): string {
    const { declaration, refer } = this.unit
    if (!this.#isHeld(field)) return this.#refusingPromise(field.name, variable)
    const shape = shapeOf(field.type as TSchema)
    if (shape.isNever) return `${variable} = undefined`
    const onDoubt = refer(warningOfUnion(declaration, field))
    const shaping = `${variable} = ${refer(shape)}.apply(${variable}, ${onDoubt}, run)`
    // Under a scalar's schema, only an object or a bigint needs any work.
    const isScalar = /^(?:string|number|integer|boolean)$/.test((field.type as TSchema).type)
    const isDue = isScalar ? `${isObject(variable)} || typeof ${variable} === 'bigint'` : 'true'
    return `if (${isDue}) { ${this.#naming(field.name, variable, shaping)} }`
  }

  #whenNull (field: Field, variable: string): string {
    const { type, nullable, omitsNull } = field
    if (omitsNull) return `${variable} = undefined`
    const isAllowed = nullable || !this.#isHeld(field) ||
      (typeof type !== 'function' && shapeOf(type).allowsNull)
    return isAllowed ? '' : `${this.unit.refer(warningOfNull(this.unit.declaration, field))}(run)`
  }

  #isHeld (field: Field): boolean {
    return this.unit.mode.isHeld || field.isHeld === true
  }

  #refusingPromise (key: string, variable: string): string {
    const check = `${this.unit.refer(assertSettled)}(${variable})`
    return `if (${isObject(variable)}) ${this.#naming(key, variable, check)}`
  }

  /** Code that adds a key to the path of any fault in `statement`. */
  #naming (key: string, variable: string, statement: string): string {
    return `try { ${statement} }
      catch (error) { throw ${this.unit.refer(within)}(error, ${literal(key)}, ${variable}) }`
  }
}
