import { InvalidOption } from '../options/misuse.js'
import { show } from '../options/check.js'
import type { Options } from '../present/presenter.js'

/** What `only` and `except` leave of one level of the output. */
export class Selection {
  // Bounded by the entity's own names, and dropped with the call.
  readonly #children = new Map<string, Selection | undefined>()

  constructor (readonly only: string[] | undefined, readonly except: string[]) {}

  /** Whether it leaves anything out, here or further down. */
  get hasPaths (): boolean {
    return this.only !== undefined || this.except.length > 0
  }

  /** The selection inside a field; `undefined` if the field is not selected. */
  child (name: string): Selection | undefined {
    if (!this.#children.has(name)) this.#children.set(name, this.#narrow(name))
    return this.#children.get(name)
  }

  #narrow (name: string): Selection | undefined {
    const inside = (paths: string[]): string[] =>
      paths.filter(path => path.startsWith(`${name}.`)).map(path => path.slice(name.length + 1))
    const only = this.only === undefined || this.only.includes(name) ? undefined : inside(this.only)
    if (only?.length === 0 || this.except.includes(name)) return undefined
    return new Selection(only, inside(this.except))
  }
}

export function selectionOf (options: Options): Selection | undefined {
  if (options.only === undefined && options.except === undefined) return undefined
  return new Selection(pathsOf(options, 'only'), pathsOf(options, 'except') ?? [])
}

function pathsOf (options: Options, name: string): string[] | undefined {
  const paths = options[name]
  if (paths === undefined) return undefined
  if (Array.isArray(paths) && paths.every(path => typeof path === 'string')) return paths
  throw new InvalidOption('entity', name, 'a list of output names', show(paths))
}
