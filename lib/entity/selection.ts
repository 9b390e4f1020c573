// The options `only`, `except` and `include`, with what the request's URL adds to them.
import { InvalidOption } from '../core/error-codes.js'
import { show } from '../core/values.js'
import type { FieldSelection } from '../present/field-tree.js'
import type { PresentOptions } from '../present/presentable.js'

interface Paths {
  /** The app's `only`, and the client's `fields`. A name must be in each list. */
  only: string[][]
  except: string[]
  include: string[]
}

/** What the dotted names of a call say of one level of the output. */
export class Selection {
  // Bounded by the entity's own names, and dropped with the call.
  readonly #children = new Map<string, Selection | undefined>()
  readonly #included = new Map<string, boolean>()
  /** Whether it has anything left to say, here or further down. */
  readonly hasPaths: boolean

  constructor (private readonly paths: Paths) {
    this.hasPaths = Object.values(paths).some(list => list.length > 0)
  }

  /** The selection inside a field; `undefined` if the field is not selected. */
  child (name: string): Selection | undefined {
    // Otherwise a tree of rows would have a selection for each of its places.
    if (!this.hasPaths) return this
    if (!this.#children.has(name)) this.#children.set(name, this.#narrow(name))
    return this.#children.get(name)
  }

  /** Whether an `optIn` field is asked for, by itself or on the way to a field inside it. */
  includes (name: string): boolean {
    const { include } = this.paths
    if (!this.#included.has(name)) {
      this.#included.set(name, include.includes(name) || inside(name, include).length > 0)
    }
    return this.#included.get(name)!
  }

  #narrow (name: string): Selection | undefined {
    const { only, except, include } = this.paths
    const narrower = only.filter(paths => !paths.includes(name)).map(paths => inside(name, paths))
    if (narrower.some(paths => paths.length === 0) || except.includes(name)) return undefined
    const rest = { except: inside(name, except), include: inside(name, include) }
    return new Selection({ only: narrower, ...rest })
  }
}

export function selectionOf (
  options: PresentOptions, requested: FieldSelection | undefined
): Selection | undefined {
  const { only, except, include } = options
  if (only === undefined && except === undefined && include === undefined && !requested) return undefined
  return new Selection({
    only: [pathsOf(options, 'only'), requested?.fields].filter(paths => paths !== undefined),
    except: pathsOf(options, 'except') ?? [],
    // An entity with no `optIn` field may have an option of this name for its own use.
    include: [isPaths(include) ? include : [], requested?.include ?? [], requested?.fields ?? []].flat()
  })
}

/** For an `optIn` field that is not included. Gives false, unless the option `include` is no list. */
export function refuseBadInclude (options: PresentOptions): false {
  pathsOf(options, 'include')
  return false
}

function pathsOf (options: PresentOptions, name: string): string[] | undefined {
  const paths = options[name]
  if (paths === undefined || isPaths(paths)) return paths
  throw new InvalidOption('entity', name, 'a list of output names', show(paths))
}

function isPaths (value: unknown): value is string[] {
  return Array.isArray(value) && value.every(path => typeof path === 'string')
}

function inside (name: string, paths: string[]): string[] {
  return paths.filter(path => path.startsWith(`${name}.`)).map(path => path.slice(name.length + 1))
}
