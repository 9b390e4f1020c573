import { chooseBranch } from './branches.js'
import type { MismatchOf } from './branches.js'
import { faultOf } from './fault.js'
import type { Fault, Reader, Reported } from './fault.js'

interface Schema {
  async?: boolean
  entries?: Record<string, Schema>
  item?: Schema
  items?: Schema[]
  value?: Schema
  wrapped?: Schema
  options?: Schema[]
  '~standard': { validate (value: unknown): { issues: Reported[] } }
}

export const valibot: Reader = {
  recognizes: first => typeof first.kind === 'string' && 'received' in first,
  read: (faults, { schema }) => expand(faults.map(reported => faultOf(reported)), [], schema as Schema)
}

/** `faults` have paths that start at `root`, which stands at `base` in the request. */
function * expand (faults: Fault[], base: unknown[], root: Schema | undefined): Generator<Fault> {
  for (const fault of faults) {
    const path = [...base, ...fault.path]
    const { type, input } = fault.reported
    // Valibot lists the issues of all branches as one, so each branch is asked again.
    const options = (type === 'union' && optionsAt(root, fault.path)) || []
    const branches = options.map(option => option['~standard'].validate(input).issues)
    const choice = chooseBranch(branches.map(issues => issues.map(issue => faultOf(issue))), mismatchOf)
    if (choice.faults.length === 0) yield { ...fault, path }
    else yield * expand(choice.faults, path, options[choice.index ?? 0])
  }
}

function optionsAt (root: Schema | undefined, path: unknown[]): Schema[] | undefined {
  let schema = unwrap(root)
  for (const key of path as never[]) {
    schema = unwrap(schema?.entries?.[key] ?? schema?.items?.[key] ?? schema?.item ?? schema?.value)
  }
  return schema?.async ? undefined : schema?.options
}

function unwrap (schema: Schema | undefined): Schema | undefined {
  return schema?.wrapped ? unwrap(schema.wrapped) : schema
}

const mismatchOf: MismatchOf = ({ reported: { kind, type, issues } }) => {
  // A union inside the union fits the value if one of its own branches got as far as a key.
  const isInside = type === 'union' && (issues as Reported[]).some(issue => issue.path)
  if (kind !== 'schema' || isInside) return undefined
  return type === 'literal' ? 'literal' : 'type'
}
