import type { ValidationIssue } from '../../../types/options.js'
import type { Fault, Reported } from './fault.js'
import type { Explained } from './rules/rule.js'

type Issue = ValidationIssue & { code: string }

/** What `validationMessage` gets. A fault is explained only if the app reads what needs that. */
export function issueOf (
  { reported }: Fault, field: string, message: string, explain: () => Explained
): Issue {
  const blank = { keyword: '', instancePath: '', schemaPath: '', params: {} }
  const issue = { ...blank, ...reported, field, message }
  let explained: Explained | undefined
  const explainOnce = (): Explained => (explained ??= explain())
  defineLazy(issue, 'code', () => explainOnce().code)
  defineLazy(issue, 'ajvError', () => ajvErrorOf(reported, message, explainOnce()))
  return issue as Issue
}

function ajvErrorOf (
  reported: Reported, message: string, { code, params, isDefault }: Explained
): Issue['ajvError'] {
  if (!isDefault || code === 'custom' || params === undefined) return undefined
  // A translator may need params that no client is sent, such as where the duplicates are.
  const own = reported.keyword === code ? reported.params as object : {}
  return { keyword: code, params: { ...own, ...params }, message }
}

/** A property that is computed when first read, and is otherwise like any other. */
function defineLazy (target: object, key: string, compute: () => unknown): void {
  let held: { value: unknown } | undefined
  Object.defineProperty(target, key, {
    enumerable: true,
    configurable: true,
    get: () => (held ??= { value: compute() }).value,
    set: value => { held = { value } }
  })
}
