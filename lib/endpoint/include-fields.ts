// Reads `?include=` and `?fields=`, and checks their names against the endpoint's entity.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { hideFromSchema, invalidQuery, type QueryFault } from '../context/query-parameters.js'
import { kFieldSelection } from '../core/symbols.js'
import { versionOf } from '../present/api-version.js'
import {
  hasOptIn, leadsToOptIn, MAX_LEVELS, type FieldNode, type FieldSelection, type FieldTree
} from '../present/field-tree.js'
import type { Presentable } from '../present/presentable.js'

const MAX_NAMES = 100
const LONGEST_QUOTE = 80

type Parameter = 'include' | 'fields'
type Hook = (request: FastifyRequest, reply: FastifyReply, done: (error?: Error) => void) => void

/**
 * An `onRequest` hook that reads `?include=`, and `?fields=` too if the endpoint allows it. Under any
 * other name it would replace a hook of the app's, as in `{ preValidation, ...endpoint() }`.
 */
export function selectionHook ({ fieldTree }: Presentable, takesFields: boolean): Hook {
  return function readSelection (request, _reply, done) {
    const query = request.query as Record<string, unknown>
    if (query?.include === undefined && query?.fields === undefined) return done()
    const tree = fieldTree(versionOf(request))
    const faults: QueryFault[] = []

    function read (parameter: Parameter): string[] {
      hideFromSchema(request, parameter)
      const paths = pathsIn(query[parameter])
      const fault = paths.length > MAX_NAMES
        ? tooMany(MAX_NAMES, `must have at most ${MAX_NAMES} names`)
        : firstFaultOf(paths, parameter, tree)
      if (fault !== undefined) faults.push({ instancePath: `/${parameter}`, ...fault })
      return paths
    }

    // Without an `optIn` field, a parameter of that name is the app's own.
    const isIncluding = query.include !== undefined && hasOptIn(tree)
    const include = isIncluding ? read('include') : []
    const fields = takesFields && query.fields !== undefined ? read('fields') : []
    if (faults.length > 0) return done(invalidQuery('querystring names unknown fields', faults))
    if (include.length + fields.length > 0) {
      const selection: FieldSelection = { include, fields: fields.length > 0 ? fields : undefined }
      Object.assign(request, { [kFieldSelection]: selection })
    }
    done()
  }
}

/**
 * The distinct names of a parameter, which may be repeated. They are sorted for the cache's sake.
 * Reading stops at the first that is one too many.
 */
function pathsIn (given: unknown): string[] {
  // A parser such as qs makes an object of `include[a]=b`, which is then no known name.
  const texts = [given].flat().map(value => typeof value === 'string' ? value : JSON.stringify(value))
  const paths = new Set<string>()
  for (const [text] of texts.join().matchAll(/[^,]+/g)) {
    const path = text.trim()
    if (path !== '' && paths.add(path).size > MAX_NAMES) break
  }
  return [...paths].sort()
}

type PathFault = Omit<QueryFault, 'instancePath'>

function firstFaultOf (paths: string[], parameter: Parameter, tree: FieldTree): PathFault | undefined {
  for (const path of paths) {
    const fault = faultOfPath(path, parameter, tree)
    if (fault !== undefined) return fault
  }
  return undefined
}

function faultOfPath (path: string, parameter: Parameter, tree: FieldTree): PathFault | undefined {
  let names = tree()
  let rest = path
  let isBehindGuard = false
  for (let levels = MAX_LEVELS; levels > 0; levels--) {
    // A relation that is always sent may be included all the same.
    const isAllowed = ({ name, isOptIn, nested }: FieldNode): boolean =>
      name === rest && (parameter === 'fields' || isOptIn || nested !== undefined)
    if (names.some(isAllowed)) return undefined

    // An output name may itself have a dot in it.
    const parents = names.filter(({ name, nested }) =>
      nested && rest[name.length] === '.' && rest.startsWith(name))
    if (parents.length === 0) {
      const isListed = (name: FieldNode): boolean =>
        !isBehindGuard && (parameter === 'fields' || leadsToOptIn(name, levels))
      return unknown(path, path.slice(0, -rest.length || undefined), names.filter(isListed))
    }
    const { name } = parents[0]!
    rest = rest.slice(name.length + 1)
    const same = parents.filter(parent => parent.name === name)
    isBehindGuard ||= same.every(parent => parent.isConditional)
    names = namesInside(same)
  }
  return tooMany(MAX_LEVELS, `has ${quote(path)}, which is deeper than ${MAX_LEVELS} levels`)
}

/** Members of a `oneOf` often nest the same entities. Their copies would multiply at each level. */
function namesInside (parents: FieldNode[]): FieldNode[] {
  const lists = new Set(parents.map(parent => parent.nested!.members()))
  return [...new Set([...lists].flat())].flatMap(member => member())
}

/** A field that a condition hides is not listed, since this client may be one that must not see it. */
function unknown (path: string, prefix: string, names: FieldNode[]): PathFault {
  const shown = names.filter(({ isConditional }) => !isConditional).map(({ name }) => prefix + name)
  const allowedValues = [...new Set(shown)]
  const allowed = allowedValues.length > 0 ? `. Allowed here: ${allowedValues.join(', ')}` : ''
  const message = `has the unknown name ${quote(path)}${allowed}`
  return { keyword: 'enum', params: { allowedValues }, message }
}

function tooMany (limit: number, message: string): PathFault {
  return { keyword: 'maxItems', params: { limit }, message }
}

function quote (path: string): string {
  // A character is at most two code units.
  const start = Array.from(path.slice(0, 2 * LONGEST_QUOTE)).slice(0, LONGEST_QUOTE).join('')
  return `'${start}${start.length < path.length ? '…' : ''}'`
}
