import { escapePointer, unescapePointer } from '../../../schema/pointer.js'
import { isNode } from '../../../schema/node.js'
import { messageOf, valueAt } from '../fault.js'
import type { Subject } from '../fault.js'
import { chooseBranches } from './choose.js'
import { hasRule, isFromAjv, isUnionFault } from './keywords.js'
import type { AjvFault } from './keywords.js'
import { childrenOf, isUnion, SchemaWalker } from '../../../schema/walker.js'
import type { Located } from '../../../schema/references.js'

/** The ancestors of each fault are places too, so deep faults can name far more than there are. */
const MAX_PLACES = 50_000

/** One value in the request. */
export interface Place {
  pointer: string
  parent: Place | undefined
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

/** The places that a list of faults names, each worked out once. */
export class Places {
  readonly #places = new Map<string, Place>()
  readonly #faults = new Map<string, AjvFault[]>()
  readonly #walker: SchemaWalker

  constructor (faults: AjvFault[], private readonly subject: Subject) {
    this.#walker = new SchemaWalker(id => subject.request.server.getSchema(id))
    for (const fault of faults) {
      const { instancePath = '' } = fault
      if (!this.#faults.get(instancePath)?.push(fault)) this.#faults.set(instancePath, [fault])
    }
  }

  /** The place of a JSON Pointer, unless it is a new one and there are too many already. */
  at (pointer = ''): Place | undefined {
    return this.#places.size < MAX_PLACES ? this.#at(pointer) : this.#places.get(pointer)
  }

  #at (pointer: string): Place {
    let place = this.#places.get(pointer)
    if (place === undefined) this.#places.set(pointer, place = this.#visit(pointer))
    return place
  }

  #visit (pointer: string): Place {
    const slash = pointer.lastIndexOf('/')
    const parent = slash === -1 ? undefined : this.#at(pointer.slice(0, slash))
    const key = unescapePointer(pointer.slice(slash + 1))
    const root = isNode(this.subject.schema) ? this.subject.schema : {}
    const declared = parent?.schemas.flatMap(located => childrenOf(located, parent.value, key))
    const place: Place = {
      pointer,
      parent,
      value: parent ? valueAt(parent.value, [key]) : this.subject.value,
      schemas: this.#applying(declared ?? [{ schema: root }]),
      isInUnion: parent?.isInUnion ?? false,
      verdict: parent?.verdict
    }
    const failed = this.#faults.get(pointer)?.findLast(isUnionFault)
    if (failed !== undefined) this.#judge(place, failed)
    return place
  }

  #judge (place: Place, failed: AjvFault): void {
    const unions = place.schemas.filter(({ schema }) => isUnion(schema))
    // With no union here, the fault is another branch's, or the schema is not the route's.
    if (unions.length === 0 && (place.isInUnion || failed.isAssumed)) return
    place.isUnion = place.isInUnion = true
    place.verdict = failed
    if (unions.length !== 1 || failed.params?.passingSchemas) return

    const { pointer, value } = place
    const isNumeral = typeof value === 'string' && !Number.isNaN(Number(value))
    place.isUnconverted = isNumeral && this.subject.part !== 'body' && !isFromAjv(failed)
    const all = this.#walker.branchesOf(unions[0]!)
    const choice = chooseBranches(all, value, types => this.#fits(place, types, failed), this.#walker)
    if (choice.fault !== undefined) {
      const tag = choice.tag === undefined ? '' : `/${escapePointer(choice.tag)}`
      place.verdict = { ...failed, ...choice.fault, instancePath: pointer + tag }
    } else if (choice.branches.length === 1) {
      place.verdict = undefined
      place.branch = choice.branches[0]!
      place.schemas.push(...this.#applying(place.branch))
    } else if (isScalar(value)) {
      place.verdict = { ...failed, message: this.#eitherOf(pointer, choice.branches) || failed.message }
    }
  }

  #applying (schemas: Located[]): Located[] {
    return this.#walker.flatten(schemas, ['allOf', 'then', 'else'])
  }

  #fits (place: Place, types: string[], failed: AjvFault): boolean {
    const { pointer, value } = place
    const isNumeric = types.includes('integer') || types.includes('number')
    if (place.isUnconverted && isNumeric) return true
    const isRefused = this.#faults.get(pointer)!
      .some(fault => fault.keyword === 'type' && hasRule({ type: types }, fault))
    if (isRefused) return false
    // Ajv coerces a scalar in place for each branch, so its type is no longer the one that was sent.
    const mayBeCoerced = failed.keyword !== undefined && !failed.isAssumed && isScalar(value)
    if (mayBeCoerced) return types.some(type => type !== 'object')
    return types.includes(typeOf(value)) || (isNumeric && typeof value === 'number')
  }

  /** What each of several branches has against a scalar. */
  #eitherOf (pointer: string, branches: Located[][]): string {
    const schemas = branches.flat()
    const faults = this.#faults.get(pointer)!
      .filter(fault => !isUnionFault(fault) && schemas.some(({ schema }) => hasRule(schema, fault)))
    return [...new Set(faults.map(messageOf))].join(', or ')
  }
}

function typeOf (value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
}

// Fastify's Ajv also turns a scalar into a list of one, and back.
function isScalar (value: unknown): boolean {
  const item = Array.isArray(value) && value.length === 1 ? value[0] : value
  return typeof item !== 'object' || item === null
}
