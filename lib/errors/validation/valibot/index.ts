import { isLarge } from '../bounds.js'
import { chooseBranch, faultsOfBranch, splitByBranch } from '../branches.js'
import type { MismatchOf } from '../branches.js'
import { faultOf, faultsOf, isSamePath } from '../fault.js'
import type { Fault, Reader, Reported } from '../fault.js'
import { isForLists, unionsAt } from './schemas.js'
import type { Schema, Step } from './schemas.js'

interface UnionIssue extends Reported {
  path?: Step[]
  /** Those of all branches in one list, with paths that start at the union. */
  issues?: Reported[]
}

interface Branch { schema: Schema, issues: Reported[] }

export const valibot: Reader = {
  recognizes: first => typeof first.kind === 'string' && 'received' in first,
  read: (issues, { schema }) => expand(faultsOf(issues), [], schema as Schema | undefined)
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
    .map(({ options }) => askAgain(options!, input, issues))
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
function askAgain (options: Schema[], value: unknown, joined: Reported[]): Branch[] {
  const abortEarly = isLarge(value)
  const asked = options.map(schema => {
    const { issues = [] } =
      abortEarly ? schema['~run']({ value }, { abortEarly }) : schema['~standard'].validate(value)
    return issues
  })
  const shares = abortEarly ? splitByBranch(joined, asked.map(([first]) => first), isSame) : undefined
  return options.map((schema, index) => ({ schema, issues: (shares ?? asked)[index]! }))
}

function isSame (one: Reported, other: Reported): boolean {
  return one.type === other.type && one.expected === other.expected &&
    Object.is(one.input, other.input) && isSamePath(faultOf(one).path, faultOf(other).path)
}

const mismatchOf: MismatchOf = ({ reported }) => {
  const { kind, type, issues }: UnionIssue = reported
  // A union inside the union fits the value if one of its own branches got as far as a key.
  const isInside = type === 'union' && issues?.some(issue => issue.path)
  if (kind !== 'schema' || isInside) return undefined
  return type === 'literal' ? 'literal' : 'type'
}
