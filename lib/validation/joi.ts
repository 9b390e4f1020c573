// Joi's faults: the field that each is about, and the rule of JSON Schema that it stands for.
import { isObject } from '../core/values.js'
import {
  chooseBranch, faultsOfBranch, newIdentifier, splitByBranch, type MismatchOf
} from './branches.js'
import {
  IS_NOT_LISTED, isLarge, isSamePath, onFields, readEach, readFault, valueAt, type Fault, type Reader,
  type Reported
} from './fault.js'
import {
  bounded, CUSTOM, either, formatted, listed, matching, multipleOf, ofType, plain, required, sized,
  wantsInteger, type Rule, type RuleReader
} from './rule.js'

interface Schema {
  /** Joi's documented way into a schema, for extensions. */
  $_terms?: {
    keys?: Array<{ key: string, schema: Schema }> | null
    items?: Schema[]
    matches?: Array<{ schema?: Schema }>
  }
  validate (value: unknown, options: object): { error?: { details: Reported[] } }
}

interface Context extends Reported { details?: Reported[], valids?: unknown[] }

/** Joi reports these rules on the object, and names the fields at fault under this key of `context`. */
const PEER_KEYS = new Map<unknown, string>([
  ['object.with', 'peer'], ['object.without', 'peer'], ['object.and', 'missing']
])

export const joiReader: Reader = {
  recognizes: first => typeof first.type === 'string' && 'context' in first,

  * read (details, { schema }) {
    for (const fault of expand(readEach(details), 0, schema as Schema | undefined)) {
      const key = PEER_KEYS.get(fault.reported.type)
      yield * key === undefined ? [fault] : onFields(fault, contextOf(fault)[key], fault.message)
    }
  }
}

/** `root` is the schema of the value that the first `depth` steps of each path lead to. */
function * expand (
  faults: Iterable<Fault>, depth: number, root: Schema | undefined
): Generator<Fault> {
  for (const fault of faults) {
    const isUnion = fault.reported.type === 'alternatives.match'
    const schemas = isUnion ? branchesAt(root, fault.path.slice(depth)) : []
    if (schemas.length === 0) {
      yield fault
      continue
    }
    const { original, branches } = revalidate(fault, schemas)
    const choice = chooseBranch(branches, mismatchOf)
    const meant = confirm(original, choice.faults, fault.path.length, schemas.length)
    if (meant.length === 0) yield fault
    else yield * expand(meant, fault.path.length, schemas[choice.index ?? 0])
  }
}

/**
 * Joi does not say which of a union's faults are whose, so each branch validates the value again.
 * A large value is validated only up to its first fault, which shows where the branch's share of
 * the list starts. Paths in `original` start at the root, and those in `branches` at the union.
 */
function revalidate (union: Fault, schemas: Schema[]): { original: Fault[], branches: Fault[][] } {
  const { value, details = [] } = contextOf(union)
  const abortEarly = isLarge(value)
  const byBranch = schemas.map(schema => detailsBy(schema, value, abortEarly))
  const branches = byBranch.map(list => faultsOfBranch(list))
  if (!abortEarly) return { original: details.map(readFault), branches }

  const depth = union.path.length
  const fromUnion = (fault: Fault): Fault => ({ ...fault, path: fault.path.slice(depth) })
  const isSame = (listed: Reported, first: Reported): boolean =>
    listed.type === first.type && isSamePath(fromUnion(readFault(listed)).path, readFault(first).path)
  const shares = splitByBranch(details, byBranch.map(([first]) => first), isSame)
    ?.map(share => faultsOfBranch(share, depth))
  return shares === undefined
    ? { original: faultsOfBranch(details, depth), branches }
    : { original: shares.flat(), branches: shares.map(share => share.map(fromUnion)) }
}

/** A branch that is validated again lacks the app's options, so only the `original` faults are kept. */
function confirm (original: Fault[], found: Fault[], depth: number, branchCount: number): Fault[] {
  const ofFittingBranches = original.filter(fault => fault.path.length > depth || !mismatchOf(fault))
  if (original.length - ofFittingBranches.length === branchCount - 1) return ofFittingBranches

  const idOf = newIdentifier()
  const byId = new Map(original.map(it => [idOf(it.path.slice(depth), it.reported.type), it]))
  return found.flatMap(({ reported, path, message, alternatives }) => {
    const fault = byId.get(idOf(path, reported.type))
    if (fault === undefined) return []
    return message === IS_NOT_LISTED ? { ...fault, message, alternatives } : fault
  })
}

function branchesAt (root: Schema | undefined, path: unknown[]): Schema[] {
  let terms = root?.$_terms
  for (const step of path) {
    const onlyItem = terms?.items?.length === 1 ? terms.items[0] : undefined
    terms = (terms?.keys?.find(({ key }) => key === step)?.schema ?? onlyItem)?.$_terms
  }
  return alternativesIn(terms)
}

function alternativesIn (terms: Schema['$_terms']): Schema[] {
  // A match made by `alternatives().conditional()` has no `schema`, and is no branch.
  const schemas = terms?.matches?.map(({ schema }) => schema).filter(schema => schema !== undefined)
  return schemas?.flatMap(schema =>
    schema.$_terms!.matches ? alternativesIn(schema.$_terms) : schema) ?? []
}

function detailsBy (schema: Schema, value: unknown, abortEarly: boolean): Reported[] {
  try {
    return schema.validate(value, { abortEarly }).error?.details ?? []
  } catch {
    // Joi throws if a schema that is validated alone refers to its parents, or has an async rule.
    return []
  }
}

const mismatchOf: MismatchOf = fault => {
  const { type } = fault.reported
  if (type === 'any.only') return contextOf(fault).valids!.length === 1 ? 'literal' : 'type'
  return /^\w+\.base$/.test(String(type)) ? 'type' : undefined
}

function contextOf ({ reported }: Fault): Context {
  return isObject(reported.context) ? reported.context : {}
}

const FIXED = new Map<unknown, Rule>(Object.entries({
  'object.unknown': plain('additionalProperties'),
  'any.unknown': plain('not'),
  'any.invalid': plain('not'),
  'alternatives.any': plain('anyOf'),
  'alternatives.match': plain('anyOf'),
  'alternatives.one': plain('oneOf'),
  'array.unique': { code: 'uniqueItems' },
  'number.integer': ofType('integer'),
  'number.positive': bounded('number', 'min', 0, true),
  'number.negative': bounded('number', 'max', 0, true),
  'string.empty': bounded('string', 'min', 1),
  'string.email': formatted('email'),
  'string.uri': formatted('uri'),
  'string.guid': formatted('uuid'),
  'string.hostname': formatted('hostname'),
  'string.isoDate': formatted('date-time'),
  'string.isoDuration': formatted('duration')
}))

const MISSING = new Set<unknown>(['any.required', 'object.with', 'object.and'])

/** A fault does not say who worded it, so Joi's English is known by what follows the label. */
const DEFAULT_WORDS =
  /^.? (?:must |length must |is required$|is not allowed|missing required |contains )/

/** Only these quote the value, with or without a label. */
const PATTERN_WORDS = / (?:fails to match the|matches the inverted) /

export const joiRules: RuleReader = {
  recognizes: reported => typeof reported.type === 'string' && 'context' in reported,
  isDefault: fault => quotes(fault) || followsLabel(fault),
  quotes,
  ruleOf,
  wantsInteger
}

function quotes ({ message }: Fault): boolean {
  return message.includes('with value ') && PATTERN_WORDS.test(message)
}

/** `errors.wrap.label` puts any one character, or none, on each side of the label. */
function followsLabel ({ message, reported }: Fault): boolean {
  const label = String(valueAt(reported, ['context', 'label']))
  const isAt = (start: number): boolean =>
    message.startsWith(label, start) && DEFAULT_WORDS.test(message.slice(start + label.length))
  // A label that is escaped, or is a peer's, is not the fault's own, but its closing quote shows.
  return isAt(0) || isAt(1) || DEFAULT_WORDS.test(message.slice(message.indexOf('" ')))
}

function ruleOf (fault: Fault): Rule {
  const { type, context } = fault.reported as { type: string, context: Reported }
  if (MISSING.has(type)) return required(fault)
  const [kind, check] = type.split('.')
  const { limit, value } = context
  switch (check) {
    case 'base': return ofType(kind)
    case 'min': case 'max': return bounded(kind, check, limit)
    case 'greater': return bounded(kind, 'min', limit, true)
    case 'less': return bounded(kind, 'max', limit, true)
    case 'length':
      return sized(kind, (kind === 'object' ? Object.keys(value!) : value as string).length, limit)
    case 'multiple': return multipleOf(context.multiple)
    case 'only': return listed(context.valids as unknown[])
    // The names of types and the allowed values are in one list.
    case 'types': return either((context.types as unknown[])
      .map(name => ofType(name) === CUSTOM ? listed([name]) : ofType(name)))
  }
  const isPattern = type === 'string.pattern.base' || type === 'string.pattern.name'
  return isPattern ? matching(context.regex) : FIXED.get(type) ?? CUSTOM
}
