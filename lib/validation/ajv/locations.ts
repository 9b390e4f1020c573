// For each value that a fault names, the schemas that apply and the union's branch that was meant.
import { isObject } from '../../core/values.js'
import { isNode, jsonTypeOf, tagValuesOf } from '../../schema/node.js'
import { escapePointer, unescapePointer, type Located } from '../../schema/references.js'
import { childrenOf, isUnion, SchemaWalker } from '../../schema/walker.js'
import { IS_NOT_LISTED, messageOf, valueAt, type Subject } from '../fault.js'
import { hasRule, isFromAjv, isUnionFault, type AjvFault } from './errors.js'

/** The ancestors of each fault are locations too, so deep faults can name far more than there are. */
const MAX_LOCATIONS = 50_000

/** One value in the request. */
export interface ValueLocation {
  pointer: string
  parent: ValueLocation | undefined
  value: unknown
  /** The schemas that apply to the value, with only the chosen branch of a union that failed. */
  schemas: Located[]
  branch?: Located[]
  /** Whether a union failed here. */
  isUnion?: boolean
  /** Whether a union failed here or further up. */
  isInUnion: boolean
  /** Where no one branch was meant, the fault that stands for those of all the branches. */
  verdict?: AjvFault | undefined
  /** TypeBox leaves a number in a URL as text if no branch takes it, so its faults mean nothing. */
  isUnconverted?: boolean
  /** Whether a fault has been kept at or below it. */
  isReported?: boolean
}

/** The locations that a list of faults names, each worked out once. */
export class ValueLocations {
  readonly #byPointer = new Map<string, ValueLocation>()
  readonly #faults = new Map<string, AjvFault[]>()
  readonly #walker: SchemaWalker

  constructor (faults: AjvFault[], private readonly subject: Subject) {
    this.#walker = new SchemaWalker(id => subject.request.server.getSchema(id))
    for (const fault of faults) {
      const { instancePath = '' } = fault
      if (!this.#faults.get(instancePath)?.push(fault)) this.#faults.set(instancePath, [fault])
    }
  }

  /** The location of a JSON Pointer, unless it is a new one and there are too many already. */
  at (pointer = ''): ValueLocation | undefined {
    return this.#byPointer.size < MAX_LOCATIONS ? this.#at(pointer) : this.#byPointer.get(pointer)
  }

  #at (pointer: string): ValueLocation {
    let location = this.#byPointer.get(pointer)
    if (location === undefined) this.#byPointer.set(pointer, location = this.#visit(pointer))
    return location
  }

  #visit (pointer: string): ValueLocation {
    const slash = pointer.lastIndexOf('/')
    const parent = slash === -1 ? undefined : this.#at(pointer.slice(0, slash))
    const key = unescapePointer(pointer.slice(slash + 1))
    const root = isNode(this.subject.schema) ? this.subject.schema : {}
    const declared = parent?.schemas.flatMap(located => childrenOf(located, parent.value, key))
    const location: ValueLocation = {
      pointer,
      parent,
      value: parent ? valueAt(parent.value, [key]) : this.subject.value,
      schemas: this.#applying(declared ?? [{ schema: root }]),
      isInUnion: parent?.isInUnion ?? false,
      verdict: parent?.verdict
    }
    const failed = this.#faults.get(pointer)?.findLast(isUnionFault)
    if (failed !== undefined) this.#judge(location, failed)
    return location
  }

  #judge (location: ValueLocation, failed: AjvFault): void {
    const unions = location.schemas.filter(({ schema }) => isUnion(schema))
    // With no union here, the fault is another branch's, or the schema is not the route's.
    if (unions.length === 0 && (location.isInUnion || failed.isAssumed)) return
    location.isUnion = location.isInUnion = true
    location.verdict = failed
    if (unions.length !== 1 || failed.params?.passingSchemas) return

    const { pointer, value } = location
    const isNumeral = typeof value === 'string' && !Number.isNaN(Number(value))
    location.isUnconverted = isNumeral && this.subject.part !== 'body' && !isFromAjv(failed)
    const all = this.#walker.branchesOf(unions[0]!)
    const fitsType = (types: string[]): boolean => this.#fits(location, types, failed)
    const narrowing = chooseBranches(all, value, fitsType, this.#walker)
    if (narrowing.fault !== undefined) {
      const tag = narrowing.tag === undefined ? '' : `/${escapePointer(narrowing.tag)}`
      location.verdict = { ...failed, ...narrowing.fault, instancePath: pointer + tag }
    } else if (narrowing.branches.length === 1) {
      location.verdict = undefined
      location.branch = narrowing.branches[0]!
      location.schemas.push(...this.#applying(location.branch))
    } else if (isScalar(value)) {
      const message = this.#eitherOf(pointer, narrowing.branches) || failed.message
      location.verdict = { ...failed, message }
    }
  }

  #applying (schemas: Located[]): Located[] {
    return this.#walker.flatten(schemas, ['allOf', 'then', 'else'])
  }

  #fits (location: ValueLocation, types: string[], failed: AjvFault): boolean {
    const { pointer, value } = location
    const isNumeric = types.includes('integer') || types.includes('number')
    if (location.isUnconverted && isNumeric) return true
    const isRefused = this.#faults.get(pointer)!
      .some(fault => fault.keyword === 'type' && hasRule({ type: types }, fault))
    if (isRefused) return false
    // Ajv coerces a scalar in place for each branch, so its type is no longer the one that was sent.
    const mayBeCoerced = failed.keyword !== undefined && !failed.isAssumed && isScalar(value)
    if (mayBeCoerced) return types.some(type => type !== 'object')
    return types.includes(jsonTypeOf(value)) || (isNumeric && typeof value === 'number')
  }

  /** What each of several branches has against a scalar. */
  #eitherOf (pointer: string, branches: Located[][]): string {
    const schemas = branches.flat()
    const faults = this.#faults.get(pointer)!
      .filter(fault => !isUnionFault(fault) && schemas.some(({ schema }) => hasRule(schema, fault)))
    return [...new Set(faults.map(messageOf))].join(', or ')
  }
}

// Fastify's Ajv also turns a scalar into a list of one, and back.
function isScalar (value: unknown): boolean {
  const item = Array.isArray(value) && value.length === 1 ? value[0] : value
  return typeof item !== 'object' || item === null
}

type Branch = Located[]

/** The branches that a value may have been meant for, or else the fault that says why none. */
type Narrowing = { branches: Branch[], fault?: undefined } | { fault: AjvFault, tag?: string }

/** Narrows a union's branches by the value's type, and then by its tag. */
function chooseBranches (
  all: Branch[], value: unknown, fitsType: (types: string[]) => boolean, walker: SchemaWalker
): Narrowing {
  const literalsOf = (branch: Branch): unknown[] | undefined => literalsIn(branch, walker)
  const typed = all.filter(branch => typesOf(branch).length === 0 || fitsType(typesOf(branch)))
  const branches = typed.filter(branch => literalsOf(branch)?.includes(value) ?? true)
  if (branches.length > 0) return isObject(value) ? byTag(branches, value, walker) : { branches }

  if (typed.length > 0 || all.every(literalsOf)) return { fault: notListed(all.map(literalsOf)) }
  const nameOf = (branch: Branch): string[] =>
    literalsOf(branch)?.map(literal => JSON.stringify(literal)) ?? typesOf(branch)
  const type = [...new Set(all.flatMap(nameOf))]
  return { fault: { keyword: 'type', params: { type }, message: `must be ${type}` } }
}

function byTag (branches: Branch[], value: Record<string, unknown>, walker: SchemaWalker): Narrowing {
  const keys = branches.flat().flatMap(({ schema }) => Object.keys(schema.properties ?? {}))
  for (const key of new Set(keys)) {
    if (branches.length === 1) break
    const allowed = branches.map(branch =>
      literalsIn(walker.flatten(branch.flatMap(located => childrenOf(located, value, key))), walker))
    if (!isTag(allowed)) continue

    if (value[key] === undefined) {
      const isRequired = ({ schema }: Located): boolean => [schema.required].flat().includes(key)
      if (!branches.every(branch => branch.some(isRequired))) continue
      return { fault: { keyword: 'required', params: { missingProperty: key } } }
    }
    const named = branches.filter((_, index) => allowed[index]?.includes(value[key]))
    branches = named.length > 0 ? named : branches.filter((_, index) => allowed[index] === undefined)
    if (branches.length === 0) return { fault: notListed(allowed), tag: key }
  }
  return { branches }
}

/** A tag tells branches apart: by one value in some of them, or by different values in all. */
function isTag (allowed: Array<unknown[] | undefined>): boolean {
  const lists = allowed.filter(list => list !== undefined)
  if (lists.length < allowed.length) return lists.length > 0 && lists.every(list => list.length === 1)
  return !lists[0]!.some(value => lists.every(list => list.includes(value)))
}

/** The only values that these schemas allow together, if they list them. */
function literalsIn (schemas: Located[], walker: SchemaWalker): unknown[] | undefined {
  const union = schemas.find(({ schema }) => isUnion(schema))
  const lists = listed(schemas) ? [listed(schemas)] : union && walker.branchesOf(union).map(listed)
  return lists?.every(list => list !== undefined) ? lists.flat() : undefined
}

function listed (schemas: Located[]): unknown[] | undefined {
  return schemas.map(({ schema }) => tagValuesOf(schema)).find(Array.isArray)
}

function typesOf (branch: Branch): string[] {
  const typed = branch.findLast(({ schema }) => 'type' in schema)
  return typed === undefined ? [] : [typed.schema.type as string].flat()
}

function notListed (lists: Array<unknown[] | undefined>): AjvFault {
  const allowedValues = lists.flatMap(list => list ?? [])
  return { keyword: 'enum', params: { allowedValues }, message: IS_NOT_LISTED }
}
