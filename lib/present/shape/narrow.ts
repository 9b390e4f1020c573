import type { Form } from './form.js'
import { kindOf } from './kinds.js'
import { Parts, read } from './parts.js'
import type { Fields } from './parts.js'

/** The branches of a union that take one kind of value, and the key that tells them apart. */
interface Candidates {
  branches: Form[]
  tag?: { key: string, branchByValue: Map<unknown, Tagged> } | undefined
}

interface Tagged {
  branch: Form
  /** Its other keys that allow one value only, which may be tags as well. */
  literals: Array<[key: string, value: unknown]>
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
  const tagged = tag?.branchByValue.get(read(value as Fields, tag.key))
  const agrees = ([key, literal]: [string, unknown]): boolean =>
    [literal, undefined].includes(read(value as Fields, key))
  return tagged?.literals.every(agrees) ? [tagged.branch] : branches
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
    const pairs = lists.flatMap((list, index) => {
      const tagged = taggedBy(key, branches[index]!)
      return list.map(value => [value, tagged] as const)
    })
    const branchByValue = new Map(pairs)
    if (branchByValue.size === pairs.length) return { key, branchByValue }
  }
  return undefined
}

function taggedBy (tag: string, branch: Form): Tagged {
  const literals = Parts.of(branch).declared.flatMap(({ key, form }): Tagged['literals'] => {
    const values = literalsOf(form)
    return key !== tag && values?.length === 1 ? [[key, values[0]]] : []
  })
  return { branch, literals }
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
