import type { Ajv, ErrorObject, ValidateFunction } from 'ajv'
import { kTags } from '../core/symbols.js'
import type { Tags } from '../present/presentable.js'
import { newValidator } from '../schema/ajv.js'
import type { SchemaNode } from '../schema/node.js'
import { hasReferences } from '../schema/references.js'

/** Paths start at the value that was judged. A failed reference is one fault: `$ref`. */
type Faults = ErrorObject[] | null

interface Target {
  schema: SchemaNode
  validate: ValidateFunction
  /** Without references it costs little to judge a value again, and less than to remember. */
  isLeaf: boolean
  /** For a `oneOf` with a tag: the member that a value names, if that is a target too. */
  memberFor (value: unknown): Target | undefined
}

/** What the targets have said of the values in one answer. */
type Verdicts = Map<Target, Map<unknown, Faults>>

interface Rejection {
  /** As Ajv would list them, without the repeats. */
  faults: ErrorObject[]
  /** The targets that have refused a value. */
  targets: SchemaNode[]
}

/**
 * Ajv with another `$ref`. Its own compiles all that can be reached, one inside the other, and lets
 * each branch of a union judge the same nested value again. This one compiles a target when a value
 * first reaches it, and asks it once about each value.
 */
export class LazyValidator {
  readonly #ajv: Ajv
  readonly #targets = new Map<string, Target>()

  constructor (private readonly schemaAt: ($ref: string) => SchemaNode, newAjv = newValidator) {
    // With `verbose`, the fault of a reference has its `schema` and its `data`.
    this.#ajv = newAjv({ passContext: true, verbose: true })
    this.#ajv.removeKeyword('$ref').addKeyword({
      keyword: '$ref',
      // Where Ajv has its own, so that the same fault comes first.
      before: 'type',
      errors: false,
      compile: ($ref: string) => {
        let target: Target | undefined
        const resolve = (): Target => (target ??= this.#targetAt($ref))
        return function (this: Verdicts, value: unknown) {
          return faultsOf(resolve(), value, this) === null
        }
      }
    })
  }

  compile (schema: SchemaNode): (value: unknown) => Rejection | undefined {
    const validate = this.#ajv.compile(schema)
    return value => {
      const verdicts: Verdicts = new Map()
      return validate.call(verdicts, value) ? undefined : this.#expand(validate.errors!, verdicts)
    }
  }

  #targetAt ($ref: string): Target {
    if (!this.#targets.has($ref)) {
      const schema = this.schemaAt($ref)
      const validate = this.#ajv.compile(schema)
      const { propertyName, mapping = {} } = (schema as { [kTags]?: Tags })[kTags] ?? {} as Tags
      const byTag = new Map<unknown, string | undefined>(Object.entries(mapping))
      const memberFor = (value: unknown): Target | undefined => {
        const member = byTag.size > 0 ? byTag.get(Object(value)[propertyName]) : undefined
        return member === undefined ? undefined : this.#targetAt(member)
      }
      this.#targets.set($ref, { schema, validate, isLeaf: !hasReferences(schema), memberFor })
    }
    return this.#targets.get($ref)!
  }

  /** Puts the faults of each failed reference's target in its place. */
  #expand (top: ErrorObject[], verdicts: Verdicts): Rejection {
    const faults: ErrorObject[] = []
    const expandedAt = new Map<Target, Set<string>>()
    const add = (list: ErrorObject[], prefix: string): void => {
      for (const fault of list) {
        const instancePath = prefix + fault.instancePath
        // Under `propertyNames`, the fault that follows is the one that tells.
        if (fault.keyword !== '$ref' || fault.propertyName !== undefined) {
          faults.push({ ...fault, instancePath })
          continue
        }
        const target = this.#targetAt(fault.schema as string)
        const paths = expandedAt.get(target) ?? new Set()
        const inner = faultsOf(target, fault.data, verdicts)!
        // Of a repeat only the last fault stays: of the unions at one place, the last is reported.
        const own = paths.has(instancePath) ? inner.slice(-1).filter(isOwnFault) : inner
        expandedAt.set(target, paths.add(instancePath))
        add(own, instancePath)
      }
    }
    add(top, '')
    return { faults, targets: Array.from(expandedAt.keys(), target => target.schema) }
  }
}

function isOwnFault ({ keyword }: ErrorObject): boolean {
  return keyword !== '$ref'
}

function faultsOf (target: Target, value: unknown, verdicts: Verdicts): Faults {
  const { validate, isLeaf } = target
  if (isLeaf) return validate(value) ? null : validate.errors!
  // If that member takes the value, so does the union, and the others need not be asked.
  const member = target.memberFor(value)
  if (member !== undefined && faultsOf(member, value, verdicts) === null) return null
  let known = verdicts.get(target)
  if (known === undefined) verdicts.set(target, known = new Map())
  let faults = known.get(value)
  if (faults === undefined) {
    known.set(value, faults = validate.call(verdicts, value) ? null : validate.errors!)
  }
  return faults
}
