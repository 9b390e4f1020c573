import { isObject } from '../../../options/check.js'
import { IS_NOT_LISTED } from '../fault.js'
import type { AjvFault } from './keywords.js'
import { childrenOf, isUnion } from '../../../schema/walker.js'
import type { SchemaWalker } from '../../../schema/walker.js'
import type { Located } from '../../../schema/references.js'

type Branch = Located[]

/** The branches that a value may have been meant for, or else the fault that says why none. */
export type Choice = { branches: Branch[], fault?: undefined } | { fault: AjvFault, tag?: string }

/** Narrows a union's branches by the value's type, and then by its tag. */
export function chooseBranches (
  all: Branch[], value: unknown, fitsType: (types: string[]) => boolean, walker: SchemaWalker
): Choice {
  const literalsOf = (branch: Branch): unknown[] | undefined => literalsIn(branch, walker)
  const typed = all.filter(branch => typesOf(branch).length === 0 || fitsType(typesOf(branch)))
  const branches = typed.filter(branch => literalsOf(branch)?.includes(value) ?? true)
  if (branches.length > 0) return isObject(value) ? byTag(branches, value, walker) : { branches }

  if (typed.length > 0 || all.every(literalsOf)) return { fault: notListed(all.map(literalsOf)) }
  const nameOf = (branch: Branch): string[] =>
    literalsOf(branch)?.map(literal => JSON.stringify(literal)) ?? typesOf(branch)
  const type = [...new Set(all.flatMap(nameOf))]
  return { fault: { keyword: 'type', params: { type }, message: `must be ${type}` } }
}

function byTag (branches: Branch[], value: Record<string, unknown>, walker: SchemaWalker): Choice {
  const keys = branches.flat().flatMap(({ schema }) => Object.keys(schema.properties ?? {}))
  for (const key of new Set(keys)) {
    if (branches.length === 1) break
    const allowed = branches.map(branch =>
      literalsIn(walker.flatten(branch.flatMap(located => childrenOf(located, value, key))), walker))
    if (!isTag(allowed)) continue

    if (value[key] === undefined) {
      const isRequired = ({ schema }: Located): boolean => [schema.required].flat().includes(key)
      if (!branches.every(branch => branch.some(isRequired))) continue
      return { fault: { keyword: 'required', params: { missingProperty: key } } }
    }
    const named = branches.filter((_, index) => allowed[index]?.includes(value[key]))
    branches = named.length > 0 ? named : branches.filter((_, index) => allowed[index] === undefined)
    if (branches.length === 0) return { fault: notListed(allowed), tag: key }
  }
  return { branches }
}

/** A tag tells branches apart: by one value in some of them, or by different values in all. */
function isTag (allowed: Array<unknown[] | undefined>): boolean {
  const lists = allowed.filter(list => list !== undefined)
  if (lists.length < allowed.length) return lists.length > 0 && lists.every(list => list.length === 1)
  return !lists[0]!.some(value => lists.every(list => list.includes(value)))
}

/** The only values that these schemas allow together, if they list them. */
function literalsIn (schemas: Located[], walker: SchemaWalker): unknown[] | undefined {
  const union = schemas.find(({ schema }) => isUnion(schema))
  const lists = listed(schemas) ? [listed(schemas)] : union && walker.branchesOf(union).map(listed)
  return lists?.every(list => list !== undefined) ? lists.flat() : undefined
}

function listed (schemas: Located[]): unknown[] | undefined {
  const listOf = ({ schema }: Located): unknown =>
    'const' in schema ? [schema.const] : schema.type === 'null' ? [null] : schema.enum
  return schemas.map(listOf).find(Array.isArray)
}

function typesOf (branch: Branch): string[] {
  const typed = branch.findLast(({ schema }) => 'type' in schema)
  return typed === undefined ? [] : [typed.schema.type as string].flat()
}

function notListed (lists: Array<unknown[] | undefined>): AjvFault {
  const allowedValues = lists.flatMap(list => list ?? [])
  return { keyword: 'enum', params: { allowedValues }, message: IS_NOT_LISTED }
}
