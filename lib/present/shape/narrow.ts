import type { Form } from './form.js'
import { kindOf } from './kinds.js'
import { Parts, read } from './parts.js'
import type { Fields } from './parts.js'

/** The branches of a union that take one kind of value, and the key that tells them apart. */
interface Candidates {
  branches: Form[]
  tag?: { key: string, branchByValue: Map<unknown, Form[]> } | undefined
}

const known = new WeakMap<Form, Record<string, Candidates>>()

/**
 * The branches of a union that a value can satisfy at all, by its kind and by a tag that each holds
 * to other literals. Mostly one is left, and then nothing needs validating.
 */
export function narrow (union: Form, value: unknown): Form[] {
  let byKind = known.get(union)
  if (byKind === undefined) known.set(union, byKind = {})
  const kind = kindOf(value)
  const { branches, tag } = byKind[kind] ??= candidatesFor(union, kind)
  return tag?.branchByValue.get(read(value as Fields, tag.key)) ?? branches
}

function candidatesFor (union: Form, kind: string): Candidates {
  const branches = union.ways.filter(branch => branch.allows(kind))
  return { branches, tag: kind === 'object' && branches.length > 1 ? tagOf(branches) : undefined }
}

function tagOf (branches: Form[]): Candidates['tag'] {
  for (const { key } of Parts.of(branches[0]!).declared) {
    const lists = branches.map(branch =>
      literalsOf(Parts.of(branch).declared.find(part => part.key === key)?.form))
    if (!lists.every(list => list !== undefined)) continue
    const pairs = lists.flatMap((list, index) =>
      list.map((value): [unknown, Form[]] => [value, [branches[index]!]]))
    const branchByValue = new Map(pairs)
    if (branchByValue.size === pairs.length) return { key, branchByValue }
  }
  return undefined
}

/** The only values that a form allows, if it lists them. */
function literalsOf (form: Form | undefined): unknown[] | undefined {
  const own = form?.nodes
    .map(node => 'const' in node ? [node.const] : node.type === 'null' ? [null] : node.enum)
    .find(Array.isArray)
  if (own !== undefined || form?.choice === undefined) return own
  const lists = form.ways.map(literalsOf)
  return lists.every(list => list !== undefined) ? lists.flat() : undefined
}
