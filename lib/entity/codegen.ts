import type { TSchema } from '@sinclair/typebox'
import {
  asArray, assertHasKey, assertSettled, atPath, MAX_DEPTH, spreadIfList, TooDeep
} from '../core/data-error.js'
import { explainBypass } from '../present/bypass.js'
import { looksLikeDateTime } from '../schema/filter/dates.js'
import { filterFor } from '../schema/filter/index.js'
import type { ScalarType } from '../schema/filter/resolved-schema.js'
import {
  isLoaded, isOptIn, sourcesOf, targetsOf, type Declaration, type Field, type Source, type Target,
  type Union
} from './declaration.js'
import { defer, PendingRelation, refuseUnawaited, type Relation } from './loader.js'
import { resolveFields } from './resolve.js'
import { budgetOf, memberFor, refusingCycles, type Compiled, type PresentModel } from './runtime.js'
import { refuseBadInclude } from './selection.js'
import { presenceTest } from './versions.js'
import {
  refusalOf, warningOfDoubt, warningOfNull, warningOfNullMerge, warningsOfLoad
} from './warnings.js'

/**
 * Writes the functions that present an entity: straight-line code, as one would by hand.
 * Of the declaration only names enter the code, and only as JSON string literals.
 * Functions and defaults are passed in as arguments.
 */
export function generate (
  declaration: Declaration, mode: Mode, compiled: CodeUnit['compiled']
): Compiled {
  const references: unknown[] = []
  const refer: PassIn = value => `r${references.push(value) - 1}`
  const unit: CodeUnit = { declaration, mode, refer, compiled, setUp: [] }
  const work = declaration.union ? pickMember(unit, declaration.union) : writeFields(unit)

  const guard = (presentModel: PresentModel): PresentModel =>
    targetsOf(declaration).some(target => target.isLate)
      ? refusingCycles(declaration, presentModel)
      : presentModel
  const body = `'use strict'
    ${unit.setUp.join('\n')}
    const presentModel = ${refer(guard)}(function (model, options, run, depth, selection) {
      if (model == null) return null
      if (depth > ${MAX_DEPTH}) throw new ${refer(TooDeep)}()
      if (typeof model.then === 'function' || model[Symbol.asyncIterator]) {
        ${refer(assertSettled)}(model)
      }
      ${work}
    })
    function present (value, run, depth, selection) {
      ${declaration.fields.some(isLoaded) ? `${refer(refuseUnawaited)}(${refer(declaration)}, run)` : ''}
      if (value?.[Symbol.iterator] && !Array.isArray(value)) value = ${refer(spreadIfList)}(value)
      if (!Array.isArray(value)) return presentModel(value, run.one, run, depth, selection)
      ${counting(unit, 'addList(value.length)')}
      const items = new Array(value.length)
      for (let index = 0; index < value.length; index++) {
        try { items[index] = presentModel(value[index], run.many, run, depth, selection) }
        catch (error) { throw ${refer(atPath)}(error, index, value[index]) }
      }
      return items
    }
    return { present, presentModel }`
  // eslint-disable-next-line no-new-func
  return new Function(...references.map((_, index) => `r${index}`), body)(...references)
}

function writeFields (unit: CodeUnit): string {
  const writer = new FieldWriter(unit)
  const placings: string[] = []
  const members = resolveFields(unit.declaration).map(({ name, candidates, presence }, index) => {
    const variable = `v${index}`
    writer.write(name, candidates, variable)
    if (candidates.some(isLoaded)) {
      const isPending = `${variable} instanceof ${unit.refer(PendingRelation)}`
      // Null stands in the output until the rows come, so that the key keeps its place.
      placings.push(`if (${isPending}) { ${variable}.placeIn(object); object[${literal(name)}] = null }`)
    }
    return { name, variable, isCertain: presence === 'always' && !unit.mode.isSelected }
  })
  const count = counting(unit, `addObject(${members.length})`)
  return [count, ...writer.lines, buildObject(members), ...placings, 'return object'].join('\n')
}

/** Code that calls a method of the budget, where what is built counts. */
function counting ({ mode, refer }: CodeUnit, call: string): string {
  return mode.isCounted ? `${refer(budgetOf)}(run).${call}` : ''
}

function pickMember ({ declaration, mode, refer, compiled }: CodeUnit, union: Union): string {
  const members = targetsOf(declaration).map(target => target.declaration)
  const byMember = new Map(members.map(member => [member, compiled(member, mode)]))
  const checks = members.filter(member => member.fields.some(isLoaded))
    .map(member => `${refer(refuseUnawaited)}(${refer(member)}, run)`)
  const member = `${refer(memberFor)}(${refer(union)}, model, options)`
  return `${checks.join('\n')}
    return ${refer(byMember)}.get(${member}).presentModel(model, options, run, depth, selection)`
}

export interface Mode {
  /** Whether the code asks the selection about each field. */
  isSelected: boolean
  /** Whether values are filtered by their schemas: in a named entity, and in all that it nests. */
  enforcesSchema: boolean
  /** Whether all that is built counts against the budget: inside what is included or loaded. */
  isCounted: boolean
}

/** What all the functions that are generated for one entity share. */
interface CodeUnit {
  declaration: Declaration
  mode: Mode
  refer: PassIn
  compiled (nested: Declaration, mode: Mode): Compiled
  /** Statements that run once, when the entity's code is made. */
  setUp: string[]
}

/** Writes the statements of one function, which work out the values of output names. */
class FieldWriter {
  readonly lines: string[] = []
  /** By the variable of a model, the sources that have been merged from it. */
  readonly #merged = new Map<string, Source[]>()
  /** By the variable of a merged model, the key that it was read from. */
  readonly #mergedKeys = new Map<string, string>()

  constructor (private readonly unit: CodeUnit) {}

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
    const model = this.#modelOf(field, sources.slice(0, loadedAt), root)
    const body = loadedAt === -1
      ? `${this.#read(source, model, variable)}\n${this.#present(field, variable)}`
      : `${variable} = ${this.#defer(field, loadedAt, model, others)}`
    const applies = conditionTest(source, model, this.unit.refer)
    return `if (${this.#isIncluded(field)} && ${applies}) { ${body} }`
  }

  #isIncluded (field: Field): string {
    const { mode, refer } = this.unit
    if (!isOptIn(field)) return 'true'
    const isIncluded = mode.isSelected ? `selection.includes(${literal(field.name)})` : 'false'
    return `(${isIncluded} || ${refer(refuseBadInclude)}(options))`
  }

  /** The variable of a merged model. It is read once, ahead of all its fields. */
  #modelOf (field: Field, sources: Source[], root: string): string {
    return sources.reduce((parent, source) => {
      const known = this.#merged.get(parent) ?? []
      if (known.includes(source)) return `${parent}_${known.indexOf(source)}`
      this.#merged.set(parent, [...known, source])
      const model = `${parent}_${known.length}`
      const applies = conditionTest(source, parent, this.unit.refer)
      this.lines.push(
        `let ${model} = null`,
        `if (${applies}) {`,
        this.#read(source, parent, model), this.#whenMergeIsNull(field, source, model), '}',
        this.#refusingPromise(source.key, model)
      )
      this.#mergedKeys.set(model, source.key)
      return model
    }, root)
  }

  #read (source: Source, model: string, into: string): string {
    const { refer } = this.unit
    const value = readValue(source, model, refer)
    if (source.value) return assign(source, value, into, refer)
    const check = `${refer(assertHasKey)}(${model}, ${literal(source.key)})`
    const mergedKey = this.#mergedKeys.get(model)
    const named = mergedKey === undefined ? check : this.#naming(mergedKey, model, check)
    // An ObjectId has an `id` too, which is its bytes.
    const orBytes = source.key === 'id' ? `|| typeof ${into} === 'object'` : ''
    return `${into} = ${value}
      if (${into} === undefined || typeof ${model} !== 'object' ${orBytes}) { ${named} }
      ${assign(source, into, into, refer)}`
  }

  /** Code that leaves a relation pending. The rest of the field's work runs on what is loaded. */
  #defer (field: Field, loadedAt: number, model: string, others: Field[]): string {
    const { declaration, mode, refer, setUp } = this.unit
    const source = sourcesOf(field)[loadedAt]!
    const isMerged = source !== field
    const writer = new FieldWriter({ ...this.unit, mode: { ...mode, isCounted: true } })
    const isList = !isMerged && typeof field.type === 'function' && field.type().isList
    // Models with one key share their rows, and a format may sort them in place.
    const loaded = isList && source.formatWith ? '[...row]' : 'row'
    writer.lines.push('let value', assign(source, loaded, isMerged ? 'row' : 'value', refer))
    if (isMerged) {
      const rest = { ...field, mergedFrom: field.mergedFrom.slice(loadedAt + 1) }
      writer.lines.push(this.#whenMergeIsNull(field, source, 'row'))
      const own = writer.#branch(rest, 'row', 'value', others)
      const branches = [own, ...writer.#branches(others, 'value')]
      writer.lines.push(branches.join(' else '))
    } else {
      writer.lines.push(writer.#present(field, 'value'))
    }

    const relation: Omit<Relation, 'fill'> = {
      load: source.load!,
      owner: declaration.name ?? 'entity',
      name: field.name,
      isList,
      warnings: warningsOfLoad(declaration, source)
    }
    setUp.push(`${refer(relation)}.fill = function (row, model, options, run, depth, selection) {
      ${writer.lines.join('\n')}
      return value
    }`)
    return `${refer(defer)}(${refer(relation)}, ${model}, model, options, run, depth, selection)`
  }

  /** Code that turns a field's value into its output. */
  #present (field: Field, variable: string): string {
    const { name, type, bypassed } = field
    const refusal = bypassed && `${this.unit.refer(refusalOf(explainBypass(bypassed)))}(run)`
    return `${refusal ? this.#naming(name, variable, refusal) : ''}
      ${typeof type === 'function' ? this.#nest(type(), field, variable) : this.#filter(field, variable)}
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

  #filter (field: Field, variable: string): string {
    const { declaration, refer } = this.unit
    if (!this.#enforcesSchema(field)) return this.#refusingPromise(field.name, variable)
    const filter = filterFor(field.type as TSchema)
    if (filter.isNever) return `${variable} = undefined`
    const onDoubt = refer(warningOfDoubt(declaration, field))
    const filtering = (value: string): string =>
      `${variable} = ${refer(filter)}.apply(${value}, ${onDoubt}, run)`
    // NaN and an invalid Date have only now become null.
    const defaulting = field.default == null
      ? ''
      : `if (${variable} === null) ${filtering(`${refer(copier(field.default))}()`)}`
    const converting = this.#naming(field.name, variable, `${filtering(variable)}\n${defaulting}`)
    const fits = fitsTest(filter.scalarType, variable, refer)
    return `if (!(${fits}) && ${variable} !== null) ${converting}`
  }

  #whenNull (field: Field, variable: string): string {
    const { type, nullable, omitsNull } = field
    if (omitsNull) return `${variable} = undefined`
    const isAllowed = nullable || !this.#enforcesSchema(field) ||
      (typeof type !== 'function' && filterFor(type).allowsNull)
    return isAllowed ? '' : `${this.unit.refer(warningOfNull(this.unit.declaration, field))}(run)`
  }

  /** The schema requires what is merged from a model, unless that has a condition or may be null. */
  #whenMergeIsNull (field: Field, source: Source, model: string): string {
    const { conditions, optIn, nullable, omitsNull } = source
    const mayBeAbsent = conditions.length > 0 || optIn || nullable || omitsNull
    if (mayBeAbsent || !this.#enforcesSchema(field)) return ''
    const { declaration, refer } = this.unit
    return `if (${model} === null) ${refer(warningOfNullMerge(declaration, source))}(run)`
  }

  #enforcesSchema (field: Field): boolean {
    return this.unit.mode.enforcesSchema || field.enforcesSchema === true
  }

  #refusingPromise (key: string, variable: string): string {
    const check = `${this.unit.refer(assertSettled)}(${variable})`
    return `if (${objectTest(variable)}) ${this.#naming(key, variable, check)}`
  }

  /** Code that adds a key to the path of any fault in `statement`. */
  #naming (key: string, variable: string, statement: string): string {
    return `try { ${statement} }
      catch (error) { throw ${this.unit.refer(atPath)}(error, ${literal(key)}, ${variable}) }`
  }
}

// The pieces of generated code that need no knowledge of the entity around them.

/** Passes a value into the generated code, and gives its name there. */
type PassIn = (value: unknown) => string

/** One name of the output, and the variable of the generated code that holds its value. */
interface OutputKey {
  name: string
  variable: string
  /** Whether it is in every output. */
  isCertain: boolean
}

const literal = JSON.stringify

/**
 * Code that builds `object`. A literal is the quickest way to one, so it takes the keys up to the
 * first that is uncertain.
 */
function buildObject (members: OutputKey[]): string {
  const uncertain = members.findIndex(({ name, isCertain }) => !isCertain || name === '__proto__')
  const certain = uncertain === -1 ? members : members.slice(0, uncertain)
  const pairs = certain.map(({ name, variable }) => `${literal(name)}: ${variable}`)
  const rest = members.slice(certain.length)
    .map(member => `if (${member.variable} !== undefined) ${assignment(member)}`)
  return [`let object = { ${pairs.join(', ')} }`, ...rest].join('\n')
}

function assignment ({ name, variable }: OutputKey): string {
  // Assigning to `__proto__` would set the prototype.
  return name === '__proto__'
    ? `object = { ...object, ['__proto__']: ${variable} }`
    : `object[${literal(name)}] = ${variable}`
}

function objectTest (variable: string): string {
  return `typeof ${variable} === 'object' && ${variable} !== null`
}

/** Code for whether a value surely has its type already, as most do. */
function fitsTest (target: ScalarType | undefined, variable: string, refer: PassIn): string {
  if (target === undefined) return 'false'
  const { type, format, pattern } = target
  if (type === 'integer') return `Number.isInteger(${variable})`
  if (type === 'number') return `Number.isFinite(${variable})`
  const hasType = `typeof ${variable} === '${type}'`
  if (format === undefined) return hasType
  if (format === 'date') return `${hasType} && ${variable}.length === 10`
  const isInUtc = pattern ? ` && ${variable}.endsWith('Z')` : ''
  return `${hasType} && ${refer(looksLikeDateTime)}(${variable})${isInUtc}`
}

/** Code for whether a source applies to a model. */
function conditionTest ({ conditions, changes }: Source, model: string, refer: PassIn): string {
  const tests = conditions.map(test => `${refer(test)}(${model}, options)`)
  const presence = changes.length > 0 ? [`${refer(presenceTest(changes))}(run)`] : []
  return [`${model} !== null`, ...presence, ...tests].join(' && ')
}

/** Code for a source's value in a model, read or computed. */
function readValue ({ key, value }: Source, model: string, refer: PassIn): string {
  const getter = value ?? (key in Object.prototype ? shadowedGetter(key) : undefined)
  return getter ? `${refer(getter)}(${model}, options)` : `${model}[${literal(key)}]`
}

/** Code that sets a variable to a value, formatted or defaulted as its source says. Never undefined. */
function assign (source: Source, value: string, into: string, refer: PassIn): string {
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
