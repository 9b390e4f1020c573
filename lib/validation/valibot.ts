// Valibot's issues: the field that each is about, and the rule of JSON Schema that it stands for.
import { chooseBranch, faultsOfBranch, splitByBranch, type MismatchOf } from './branches.js'
import {
  isLarge, isSamePath, readEach, readFault, valueAt, type Fault, type Reader, type Reported
} from './fault.js'
import {
  among, bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required,
  sized, type Rule, type RuleReader
} from './rule.js'

interface UnionIssue extends Reported {
  path?: Step[]
  /** Those of all branches in one list, with paths that start at the union. */
  issues?: Reported[]
}

interface Branch { schema: Schema, issues: Reported[] }

export const valibotReader: Reader = {
  recognizes: first => typeof first.kind === 'string' && 'received' in first,
  read: (issues, { schema }) => expand(readEach(issues), [], schema as Schema | undefined)
}

/** `faults` have paths that start at `root`, which stands at `base` in the request. */
function * expand (
  faults: Iterable<Fault>, base: unknown[], root: Schema | undefined
): Generator<Fault> {
  for (const fault of faults) {
    const path = [...base, ...fault.path]
    const branches = root && fault.reported.type === 'union' ? branchesOf(fault.reported, root) : []
    const choice = chooseBranch(branches.map(({ issues }) => faultsOfBranch(issues)), mismatchOf)
    if (choice.faults.length === 0) yield { ...fault, path }
    else yield * expand(choice.faults, path, branches[choice.index ?? 0]!.schema)
  }
}

/** The branches of the union that reported this issue, each with what it has against the value. */
function branchesOf (issue: UnionIssue, root: Schema): Branch[] {
  const { path = [], issues = [], expected, input } = issue
  const candidates = unionsAt(root, path).filter(({ expects }) => expects === expected)
    .map(({ options }) => revalidate(options!, input, issues))
    .filter(branches => branches.every(branch => branch.issues.length > 0))
  const hasFirstIssue = (branch: Branch): boolean => branch.issues.some(it => isSame(it, issues[0]!))
  const branches = candidates.find(it => it.some(hasFirstIssue)) ?? candidates[0] ?? []

  const forLists = Array.isArray(input) ? branches.filter(({ schema }) => isForLists(schema)) : []
  return forLists.length === 0
    ? branches
    : branches.filter(branch => forLists.includes(branch) || branch.schema.expects !== 'Object')
}

/**
 * Valibot does not say which of a union's issues are whose, so each branch validates the value
 * again. A large value is validated only up to its first issue, which shows where the branch's
 * share of `joined` starts.
 */
function revalidate (options: Schema[], value: unknown, joined: Reported[]): Branch[] {
  const abortEarly = isLarge(value)
  const byBranch = options.map(schema => {
    const { issues = [] } =
      abortEarly ? schema['~run']({ value }, { abortEarly }) : schema['~standard'].validate(value)
    return issues
  })
  const shares = abortEarly ? splitByBranch(joined, byBranch.map(([first]) => first), isSame) : undefined
  return options.map((schema, index) => ({ schema, issues: (shares ?? byBranch)[index]! }))
}

function isSame (one: Reported, other: Reported): boolean {
  return one.type === other.type && one.expected === other.expected &&
    Object.is(one.input, other.input) && isSamePath(readFault(one).path, readFault(other).path)
}

const mismatchOf: MismatchOf = ({ reported }) => {
  const { kind, type, issues }: UnionIssue = reported
  // A union inside the union fits the value if one of its own branches got as far as a key.
  const isInside = type === 'union' && issues?.some(issue => issue.path)
  if (kind !== 'schema' || isInside) return undefined
  return type === 'literal' ? 'literal' : 'type'
}

interface Result { issues?: Reported[] }

/** What is read of Valibot's schemas. Each kind has only some of these keys. */
interface Schema {
  type: string
  expects: string
  async?: boolean
  entries?: Record<string, Schema>
  item?: Schema
  items?: Schema[]
  /** The schema of a record's keys, or the name of a variant's tag. */
  key?: Schema | string
  value?: Schema
  rest?: Schema
  wrapped?: Schema
  options?: Schema[]
  pipe?: Schema[]
  '~standard': { validate (value: unknown): Result }
  /** What Valibot's `safeParse` calls. Unlike `~standard`, it takes options. */
  '~run' (dataset: { value: unknown }, config: { abortEarly: boolean }): Result
}

/** One step of an issue's path: `key` of the container `input`. */
interface Step { key: string, origin: 'key' | 'value', input: unknown }

/** The synchronous unions that apply at the end of a path. An intersection can have several. */
function unionsAt (root: Schema, path: Step[]): Schema[] {
  let schemas = [root]
  for (const step of path) {
    schemas = schemas.flatMap(schema => partsOf(schema, step.input))
      .flatMap(schema => childOf(schema, step) ?? [])
  }
  return schemas.flatMap(schema => partsOf(schema))
    .filter(schema => schema.type === 'union' && !schema.async)
}

/** The schemas and checks that may apply at the end of a path, in any branch of a union. */
function checksAt (root: Schema, path: unknown[]): Schema[] {
  const open = (schema: Schema): Schema[] => {
    const { type, pipe, wrapped, options } = schema
    const hasBranches = ['union', 'variant', 'intersect'].includes(type)
    return (pipe ?? (wrapped && [wrapped]) ?? (hasBranches ? options : undefined))?.flatMap(open) ??
      [schema]
  }
  return path.reduce<Schema[]>((schemas, key) => schemas
    .flatMap(schema => childOf(schema, { key: String(key), origin: 'value' }) ?? []).flatMap(open),
  open(root))
}

/** Whether this schema takes only lists. Valibot's object schemas take them too. */
function isForLists (schema: Schema): boolean {
  return partsOf(schema).some(({ expects }) => expects === 'Array')
}

/** The schemas that validate `input` on behalf of a wrapper, a pipe, an intersection or a variant. */
function partsOf (schema: Schema, input?: unknown): Schema[] {
  const { type, pipe, wrapped, options, key } = schema
  const parts = pipe ?? (wrapped && [wrapped]) ??
    (type === 'intersect' || type === 'variant' ? options : undefined)
  if (parts === undefined) return [schema]
  return parts.flatMap(part => partsOf(part, input)).filter(part =>
    type !== 'variant' || pipe !== undefined || takesTag(part, String(key), input))
}

function takesTag ({ entries }: Schema, key: string, input: unknown): boolean {
  const tag = entries?.[key]
  return tag === undefined || tag['~standard'].validate(valueAt(input, [key])).issues === undefined
}

function childOf (schema: Schema, { key, origin }: Omit<Step, 'input'>): Schema | undefined {
  if (origin === 'key') return schema.key as Schema | undefined
  const { entries = {}, items, item, value, rest } = schema
  return Object.hasOwn(entries, key) ? entries[key] : items?.[Number(key)] ?? item ?? value ?? rest
}

interface Issue extends Reported { path?: Step[], issues?: Issue[] }

const FORMATS = new Map<unknown, string>(Object.entries({
  email: 'email',
  rfc_email: 'email',
  url: 'uri',
  uuid: 'uuid',
  iso_timestamp: 'date-time',
  iso_date: 'date',
  ipv4: 'ipv4',
  ipv6: 'ipv6'
}))

export const valibotRules: RuleReader = {
  recognizes: reported => typeof reported.kind === 'string' && 'received' in reported,
  isDefault: ({ reported: { message, received } }) =>
    String(message).startsWith('Invalid ') && String(message).endsWith(`eceived ${received}`),
  quotes: () => true,
  ruleOf: fault => ruleOf(fault.reported, fault),
  wantsInteger: ({ path }, { schema }) =>
    checksAt({ ...schema as Schema }, path).some(({ type }) => type === 'integer')
}

function ruleOf (issue: Issue, fault: Fault): Rule {
  const { kind, type, input, expected, path, issues } = issue
  if (kind === 'schema' && input === undefined) return required(fault)
  if (path?.at(-1)?.origin === 'key') {
    return plain(type === 'strict_object' ? 'additionalProperties' : 'propertyNames')
  }
  if (kind !== 'schema') return checkRule(issue)
  if (type === 'literal') return listed(literalsIn(expected))
  if (type === 'picklist' || type === 'enum' || type === 'variant') return among(literalsIn(expected))
  if (expected === 'never') return plain('not')
  if (issues === undefined) return ofType(String(expected).toLowerCase())
  return either(issues.map(inner => inner.path ? CUSTOM : ruleOf(inner, fault)))
}

function checkRule ({ type, input, requirement }: Issue): Rule {
  const kind = Array.isArray(input) ? 'array' : typeof input
  // Valibot also compares strings and dates by value, for which JSON Schema has no keyword.
  const numeric = kind === 'number' ? kind : undefined
  switch (type) {
    case 'min_length': case 'min_entries': return bounded(kind, 'min', requirement)
    case 'max_length': case 'max_entries': return bounded(kind, 'max', requirement)
    case 'length': return sized(kind, (input as string).length, requirement)
    case 'non_empty': return bounded(kind, 'min', 1)
    case 'min_value': case 'gt_value': return bounded(numeric, 'min', requirement, type === 'gt_value')
    case 'max_value': case 'lt_value': return bounded(numeric, 'max', requirement, type === 'lt_value')
    case 'multiple_of': return multipleOf(requirement)
    case 'integer': case 'safe_integer': return ofType('integer')
    case 'regex': return matching(requirement)
    case 'value': return listed([requirement])
    case 'values': return listed(requirement as unknown[])
    default: return formatted(FORMATS.get(type))
  }
}

/** An issue has its schema's literals only as text, such as `("a" | 1)`, with no quote escaped. */
function literalsIn (expected: unknown): unknown[] {
  const found = String(expected).matchAll(/"(.*?)"(?= \| |\)?$)|(true|false|null|-?\d[\d.e+-]*)/gs)
  return Array.from(found, ([, text, json]) => text ?? JSON.parse(json!))
}
