import { kDeclaresIf } from '../../core/symbols.js'
import { isNever, isNode, type SchemaNode } from '../node.js'
import { Rules, type Rule } from './rules.js'

const NOTHING: SchemaNode = { not: {} }
const MOST_FORMS = 2000

/** All the schemas that apply to one value, with their references and `allOf` followed. */
export class ResolvedSchema {
  readonly kinds: Kinds
  readonly isNever: boolean
  /** Whether a Date or a bigint becomes text. */
  readonly takesText: boolean
  /** Whether only an object or a list may stand here, and never text. */
  readonly isStructured: boolean
  /** The next choice that a value has to make. A form without one is a leaf. */
  readonly choice: Choice | undefined
  readonly #ways: ResolvedSchema[] = []
  #rules: Rule[] | undefined

  constructor (
    readonly forms: SchemaResolver, readonly nodes: SchemaNode[], private readonly made: Choice[]
  ) {
    this.choice = nextChoice(nodes, made)
    this.kinds = this.choice ? kindsOf(nodes, forms.targets) : ownKindsOf(nodes)
    const { named, isAny } = this.kinds
    this.isNever = nodes.some(isNever)
    this.takesText = named.has('string')
    this.isStructured = !this.takesText && !isAny && (named.has('object') || named.has('array'))
  }

  allows (kind: string): boolean {
    return this.kinds.isAny || this.kinds.named.has(kind)
  }

  /** The form that follows from one way of the choice. Each is made when a value first needs it. */
  way (index: number): ResolvedSchema {
    const { forms, nodes, made, choice } = this
    const way = this.#ways[index] ??
      forms.of([...nodes, ...schemasOfWay(choice!, index, nodes)], [...made, choice!])
    if (!forms.isFull) this.#ways[index] = way
    return way
  }

  get ways (): ResolvedSchema[] {
    return this.choice!.ways.map((_way, index) => this.way(index))
  }

  /** What its schemas ask of the value itself, its parts aside. */
  get rules (): Rule[] {
    return (this.#rules ??= this.nodes.flatMap(node => this.forms.rules.of(node)))
  }
}

/** The forms of one bundled schema. Each is made once, so that a recursive schema has an end. */
export class SchemaResolver {
  readonly rules = new Rules()
  readonly #forms = new Map<string, ResolvedSchema>()
  readonly #numbers = new Map<object, number>()

  constructor (readonly targets: ReadonlyMap<string, SchemaNode>) {}

  of (schemas: unknown[], made: Choice[] = []): ResolvedSchema {
    const nodes = this.#flatten(schemas)
    const key = [...nodes, ...made].map(part => this.#numberOf(part)).sort().join()
    const form = this.#forms.get(key) ?? new ResolvedSchema(this, nodes, made)
    if (made.length === 0 || !this.isFull) this.#forms.set(key, form)
    return form
  }

  /** Each condition doubles the ways that data can take, so past a bound they are not kept. */
  get isFull (): boolean {
    return this.#forms.size >= MOST_FORMS
  }

  #flatten (schemas: unknown[]): SchemaNode[] {
    const found = new Set(schemas)
    // A Set's iterator also visits what is added on the way.
    for (const schema of found) {
      if (schema === false) found.add(NOTHING)
      if (!isNode(schema)) continue
      for (const part of [this.targets.get(schema.$ref!), ...schema.allOf ?? []]) found.add(part)
    }
    return [...found].filter(isNode)
  }

  #numberOf (part: object): number {
    return this.#numbers.get(part) ?? this.#numbers.set(part, this.#numbers.size).size - 1
  }
}

/** A place where a schema lets the value decide which further schemas apply. */
interface Choice {
  /** The schemas that each way adds. A condition has two ways: met, and not met. */
  ways: unknown[][]
  /** The schema that a condition tests by. A union has none. */
  test?: unknown
  /** Whether a value may take neither a `then` nor an `else`. */
  isOneArmed?: boolean
}

export const LIMITS_KEYS =
  ['properties', 'patternProperties', 'additionalProperties', 'unevaluatedProperties']
const LIMITS_PARTS = [...LIMITS_KEYS, 'items', 'prefixItems']

/** The next choice among these schemas. Unions go first, since they may declare what a test reads. */
function nextChoice (nodes: SchemaNode[], made: Choice[]): Choice | undefined {
  const open = nodes.flatMap(choicesOf).filter(choice => !made.includes(choice))
  // A lone `then` adds keys. It does not close an object that is open without it.
  const isLimited = nodes.some(node => LIMITS_PARTS.some(keyword => keyword in node))
  return open.find(choice => choice.test === undefined) ??
    open.find(choice => isLimited || !choice.isOneArmed)
}

/** The schemas that one way of a choice adds to `nodes`. */
function schemasOfWay ({ ways, test }: Choice, index: number, nodes: SchemaNode[]): unknown[] {
  // Beside `properties`, an `if` may look at a key that must not leave. Alone, it is part of the type.
  const isDeclaring = index === 0 && !nodes.some(node => 'properties' in node)
  return isDeclaring ? [test, ...ways[index]!] : ways[index]!
}

const known = new WeakMap<SchemaNode, Choice[]>()

/** The same objects on each call, so that a choice that has been made can be told. */
function choicesOf (schema: SchemaNode): Choice[] {
  if (!known.has(schema)) known.set(schema, [...unionsOf(schema), ...conditionsOf(schema)])
  return known.get(schema)!
}

function unionsOf ({ anyOf, oneOf }: SchemaNode): Choice[] {
  return [anyOf, oneOf].filter(Array.isArray).map(union => ({ ways: union.map(branch => [branch]) }))
}

function conditionsOf (schema: SchemaNode): Choice[] {
  const dependents = Object.entries({ ...schema.dependencies as {}, ...schema.dependentSchemas as {} })
    .filter(([, then]) => isNode(then))
    .map(([key, then]): Choice =>
      ({ test: { type: 'object', required: [key] }, ways: [[then], []], isOneArmed: true }))
  if (!('if' in schema)) return dependents
  const met = kDeclaresIf in schema ? [schema.if, schema.then] : [schema.then]
  const isOneArmed = !('then' in schema && 'else' in schema)
  return [{ test: schema.if, ways: [met, [schema.else]], isOneArmed }, ...dependents]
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

const ALIASES: Record<string, string> = { integer: 'number', RegExp: 'string' }
const OF_LISTS = ['items', 'prefixItems']

export function kindOf (value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
}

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
    return [parts, condition, ...unions].reduce(both, statedKinds(schema))
  }).reduce(both, ANY)
}

function statedKinds (schema: SchemaNode): Kinds {
  if (isNever(schema)) return NONE
  const names = namesIn(schema)
  if (names === undefined) return ANY
  const named = new Set(names.map(name => ALIASES[name] ?? name))
  return { named: schema.nullable === true ? named.add('null') : named, isAny: false }
}

function namesIn (schema: SchemaNode): string[] | undefined {
  if (schema.type !== undefined) return [schema.type as string].flat()
  if (LIMITS_KEYS.some(keyword => keyword in schema)) return ['object']
  if (OF_LISTS.some(keyword => keyword in schema)) return ['array']
  return 'const' in schema ? [kindOf(schema.const)] : (schema.enum as unknown[])?.map(kindOf)
}

function both (a: Kinds, b: Kinds): Kinds {
  const allows = ({ named, isAny }: Kinds, name: string): boolean => isAny || named.has(name)
  const named = [...a.named, ...b.named].filter(name => allows(a, name) && allows(b, name))
  return { named: new Set(named), isAny: a.isAny && b.isAny }
}

function either (a: Kinds, b: Kinds): Kinds {
  return { named: new Set([...a.named, ...b.named]), isAny: a.isAny || b.isAny }
}
