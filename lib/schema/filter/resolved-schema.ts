import { getOrInsert } from '../../core/collections.js'
import { kDeclaresIf } from '../../core/symbols.js'
import { certainGroup } from '../group.js'
import { entriesOf, isNever, isNode, jsonTypeOf, literalsOf, type SchemaNode } from '../node.js'
import { toRegExp } from '../patterns.js'
import { Rules, type Rule } from './rules.js'

const MAX_RESOLVED = 2000

/** All the schemas that apply to one value, with their references and `allOf` followed. */
export class ResolvedSchema {
  readonly kinds: Kinds
  readonly isNever: boolean
  readonly allowsNull: boolean
  /** Whether a Date or a bigint becomes text. */
  readonly takesText: boolean
  /** Whether only an object or a list may stand here, and never text. */
  readonly isStructured: boolean
  /** The next union or condition that a value has to decide. A schema without one is a leaf. */
  readonly branching: Branching | undefined
  readonly #branches: ResolvedSchema[] = []
  #rules: Rule[] | undefined
  #scalarType: ScalarType | undefined | null = null

  constructor (
    readonly resolver: SchemaResolver, readonly nodes: SchemaNode[],
    private readonly decided: Branching[]
  ) {
    this.branching = nextBranching(nodes, decided)
    this.kinds = this.branching ? kindsOf(nodes, resolver.targets) : ownKindsOf(nodes)
    const { named, isAny } = this.kinds
    this.isNever = nodes.some(isNever)
    // OpenAPI's flag admits null whatever the schemas beside it say.
    this.allowsNull = this.allows('null') || nodes.some(node => node.nullable === true)
    this.takesText = named.has('string')
    this.isStructured = !this.takesText && !isAny && (named.has('object') || named.has('array'))
  }

  allows (kind: string): boolean {
    return this.kinds.isAny || this.kinds.named.has(kind)
  }

  /** The schema once one branch is taken. Each is resolved when a value first needs it. */
  branch (index: number): ResolvedSchema {
    const { resolver, nodes, decided, branching } = this
    const branch = this.#branches[index] ??
      resolver.of([...nodes, ...schemasOfBranch(branching!, index, nodes)], [...decided, branching!])
    if (!resolver.isFull) this.#branches[index] = branch
    return branch
  }

  get branches (): ResolvedSchema[] {
    return this.branching!.branches.map((_branch, index) => this.branch(index))
  }

  get scalarType (): ScalarType | undefined {
    return this.#scalarType === null ? (this.#scalarType = scalarTypeOf(this)) : this.#scalarType
  }

  /** What its schemas ask of the value itself, its parts aside. */
  get rules (): Rule[] {
    return (this.#rules ??= this.nodes.flatMap(node => this.resolver.rules.of(node)))
  }
}

/** Resolves the parts of one bundled schema. Each is kept, so that a recursive schema has an end. */
export class SchemaResolver {
  readonly rules = new Rules()
  readonly #resolved = new Map<string, ResolvedSchema>()
  readonly #numbers = new Map<object, number>()

  constructor (readonly targets: ReadonlyMap<string, SchemaNode>) {}

  of (schemas: unknown[], decided: Branching[] = []): ResolvedSchema {
    const nodes = certainGroup(schemas, $ref => this.targets.get($ref))
    const key = [...nodes, ...decided].map(part => this.#numberOf(part)).sort().join()
    const resolved = this.#resolved.get(key) ?? new ResolvedSchema(this, nodes, decided)
    if (decided.length === 0 || !this.isFull) this.#resolved.set(key, resolved)
    return resolved
  }

  /** Each condition doubles the number of combinations, so past a bound they are not kept. */
  get isFull (): boolean {
    return this.#resolved.size >= MAX_RESOLVED
  }

  #numberOf (part: object): number {
    return getOrInsert(this.#numbers, part, () => this.#numbers.size)
  }
}

/** A union or a condition: the value decides which further schemas apply. */
interface Branching {
  /** The schemas that each branch adds. A condition has two: met, and not met. */
  branches: unknown[][]
  /** The schema that a condition tests by. A union has none. */
  test?: unknown
  /** Whether a value may take neither a `then` nor an `else`. */
  isOneArmed?: boolean
}

export const LIMITS_KEYS =
  ['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties']
const LIMITS_PARTS = [...LIMITS_KEYS, 'items']

/** Unions are decided before conditions, since they may declare what a test reads. */
function nextBranching (nodes: SchemaNode[], decided: Branching[]): Branching | undefined {
  const open = nodes.flatMap(branchingsOf).filter(branching => !decided.includes(branching))
  // A lone `then` adds keys. It does not close an object that is open without it.
  const isLimited = nodes.some(node => LIMITS_PARTS.some(keyword => keyword in node))
  return open.find(branching => branching.test === undefined) ??
    open.find(branching => isLimited || !branching.isOneArmed)
}

/** The schemas that one branch adds to `nodes`. */
function schemasOfBranch ({ branches, test }: Branching, index: number, nodes: SchemaNode[]): unknown[] {
  // Beside `properties`, an `if` may look at a key that must not leave. Alone, it is part of the type.
  const isDeclaring = index === 0 && !nodes.some(node => 'properties' in node)
  return isDeclaring ? [test, ...branches[index]!] : branches[index]!
}

const known = new WeakMap<SchemaNode, Branching[]>()

/** The same objects on each call, so that one that has been decided is recognised. */
function branchingsOf (schema: SchemaNode): Branching[] {
  return getOrInsert(known, schema, () => [...unionsOf(schema), ...conditionsOf(schema)])
}

function unionsOf ({ anyOf, oneOf }: SchemaNode): Branching[] {
  return [anyOf, oneOf].filter(Array.isArray).map(union => ({ branches: union.map(branch => [branch]) }))
}

function conditionsOf (schema: SchemaNode): Branching[] {
  const dependents = entriesOf(schema, 'dependencies')
    .filter(([, then]) => isNode(then))
    .map(([key, then]): Branching =>
      ({ test: { type: 'object', required: [key] }, branches: [[then], []], isOneArmed: true }))
  if (!('if' in schema)) return dependents
  const met = kDeclaresIf in schema ? [schema.if, schema.then] : [schema.then]
  const isOneArmed = !('then' in schema && 'else' in schema)
  return [{ test: schema.if, branches: [met, [schema.else]], isOneArmed }, ...dependents]
}

/** The kinds of JSON value that a schema allows. */
interface Kinds {
  /** Those that it names, such as `object`. An integer is a `number`. */
  named: ReadonlySet<string>
  /** Whether it, or a branch of it, says nothing of the kind. */
  isAny: boolean
}

type Targets = ReadonlyMap<string, SchemaNode>

const ANY: Kinds = { named: new Set(), isAny: true }
const NONE: Kinds = { named: new Set(), isAny: false }
const NULL: Kinds = { named: new Set(['null']), isAny: false }

/** What all these schemas allow, without their unions and conditions. */
function ownKindsOf (nodes: SchemaNode[]): Kinds {
  return nodes.map(statedKinds).reduce(both, ANY)
}

/** What all these schemas allow. Their unions are not multiplied out, so it takes linear time. */
function kindsOf (schemas: unknown[], targets: Targets, open: unknown[] = []): Kinds {
  return schemas.map((schema): Kinds => {
    if (!isNode(schema)) return schema === false ? NONE : ANY
    if (open.includes(schema)) return NONE
    const of = (...inner: unknown[]): Kinds => kindsOf(inner, targets, [...open, schema])
    const unions = [schema.anyOf, schema.oneOf].filter(Array.isArray)
      .map(branches => branches.map(branch => of(branch)).reduce(either, NONE))
    const condition = 'if' in schema ? either(of(schema.if, schema.then), of(schema.else)) : ANY
    const parts = of(targets.get(schema.$ref!), ...schema.allOf ?? [])
    const kinds = [parts, condition, ...unions].reduce(both, statedKinds(schema))
    return schema.nullable === true && !kinds.isAny ? either(kinds, NULL) : kinds
  }).reduce(both, ANY)
}

function statedKinds (schema: SchemaNode): Kinds {
  if (isNever(schema)) return NONE
  const names = namesIn(schema)
  if (names === undefined) return ANY
  const named = new Set(names.map(name => name === 'integer' ? 'number' : name))
  return { named: schema.nullable === true ? named.add('null') : named, isAny: false }
}

function namesIn (schema: SchemaNode): string[] | undefined {
  if (schema.type !== undefined) return [schema.type as string].flat()
  if (LIMITS_KEYS.some(keyword => keyword in schema)) return ['object']
  if ('items' in schema) return ['array']
  return literalsOf(schema)?.map(jsonTypeOf)
}

function both (a: Kinds, b: Kinds): Kinds {
  const allows = ({ named, isAny }: Kinds, name: string): boolean => isAny || named.has(name)
  const named = [...a.named, ...b.named].filter(name => allows(a, name) && allows(b, name))
  return { named: new Set(named), isAny: a.isAny && b.isAny }
}

function either (a: Kinds, b: Kinds): Kinds {
  return { named: new Set([...a.named, ...b.named]), isAny: a.isAny || b.isAny }
}

/** The one type, beside null, that a schema allows. Only under such a schema is a value converted. */
export interface ScalarType {
  type: 'string' | 'number' | 'integer' | 'boolean'
  format: 'date' | 'date-time' | undefined
  /** Of a `date-time`. Zod's, for one, takes only UTC. */
  pattern: RegExp | undefined
}

/** `undefined` if the schema allows several types, any type, or only objects or lists. */
function scalarTypeOf (schema: ResolvedSchema): ScalarType | undefined {
  const [kind, ...others] = [...schema.kinds.named].filter(kind => kind !== 'null')
  if (schema.kinds.isAny || others.length > 0) return undefined
  if (kind !== 'string' && kind !== 'number' && kind !== 'boolean') return undefined

  const branches = schema.branching && schema.branching.test === undefined ? schema.branches : []
  const [only, ...further] = branches.filter(branch => branch.allows(kind))
  if (only !== undefined && further.length === 0) return only.scalarType

  const { nodes } = schema
  const isInteger = kind === 'number' &&
    (isWhole(schema) || (only !== undefined && [only, ...further].every(isWhole)))
  const format = (['date', 'date-time'] as const)
    .find(name => kind === 'string' && nodes.some(node => node.format === name))
  const pattern = format === 'date-time' && nodes.find(node => typeof node.pattern === 'string')?.pattern
  return {
    type: isInteger ? 'integer' : kind,
    format,
    pattern: pattern ? toRegExp(pattern as string) : undefined
  }
}

/** Whether a schema allows no number but integers, by its type or by its literals. */
function isWhole ({ nodes }: ResolvedSchema): boolean {
  return nodes.some(node => {
    const types = [node.type].flat()
    return (types.includes('integer') && !types.includes('number')) ||
      literalsOf(node)?.every(Number.isInteger)
  })
}
