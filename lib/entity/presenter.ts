import type { Options, Presenter } from '../reply/presenter.js'
import { DataFault, explain, within } from './data-fault.js'
import type { Declaration, Target } from './declaration.js'
import { generate } from './generate.js'
import type { Mode, PresentModel, PresentNested, Run } from './generate.js'
import { selectionOf } from './selection.js'
import type { Selection } from './selection.js'

/** Presents whole values, lists and roots included, with the functions from generate.ts. */
export function presenterOf (target: Target): Presenter {
  const { plural, singular, alwaysList } = target.declaration.root
  const modes = {
    object: valuePresenter(target, 'object'),
    selected: valuePresenter(target, 'selected'),
    text: valuePresenter(target, 'text')
  }

  function present (value: unknown, options: Options, mode: Mode, isItem = false): unknown {
    const many = { ...options, collection: true }
    const run = { one: isItem ? many : { ...options, collection: false }, many }
    const selection = selectionOf(options)
    try {
      return modes[selection ? 'selected' : mode](value, run, 0, selection)
    } catch (error) {
      throw explain(error, value)
    }
  }

  function rooted (value: unknown): [key: string | undefined, value: unknown] {
    if (isList(value)) return [plural, value]
    if (alwaysList) return [plural, value == null ? [] : [value]]
    return [target.isList ? plural : singular, value]
  }

  return {
    toItem: (model, options) => present(model, options, 'object', true),

    toData (given, options) {
      const [key, value] = rooted(given)
      const data = present(value, options, 'object')
      return key === undefined ? data : { [key]: data }
    },

    toText (given, options) {
      if (selectionOf(options) !== undefined) return undefined
      const [key, value] = rooted(given)
      const text = present(value, options, 'text') as string
      return key === undefined ? text : `{${JSON.stringify(key)}:${text}}`
    }
  }
}

function isList (value: unknown): value is unknown[] | Set<unknown> {
  return Array.isArray(value) || value instanceof Set
}

/** Presents a model or a list. It compiles on first use, which lets an entity contain itself. */
function valuePresenter (target: Target, mode: Mode): PresentNested {
  let present: PresentModel | undefined
  const presentList = mode === 'text' ? listText : listData
  return (value, run, depth, selection) => {
    present ??= compiled(target.declaration, mode)
    if (Array.isArray(value)) return presentList(present, value, run, depth, selection)
    if (value instanceof Set) return presentList(present, [...value], run, depth, selection)
    if (target.isList && value != null) throw new DataFault('notList')
    return present(value, run.one, run, depth, selection)
  }
}

const compiledByDeclaration = new WeakMap<Declaration, Partial<Record<Mode, PresentModel>>>()

function compiled (declaration: Declaration, mode: Mode): PresentModel {
  const functions = compiledByDeclaration.get(declaration) ?? {}
  compiledByDeclaration.set(declaration, functions)
  return (functions[mode] ??= generate(declaration, mode, (name, target) => {
    const present = valuePresenter(target, mode)
    return (value, run, depth, selection) => {
      try {
        return present(value, run, depth, selection)
      } catch (error) {
        throw within(error, name, value)
      }
    }
  }))
}

function listData (
  present: PresentModel, models: unknown[], run: Run, depth: number, selection?: Selection
): unknown[] {
  const items = new Array(models.length)
  let index = 0
  try {
    for (; index < models.length; index++) {
      items[index] = present(models[index], run.many, run, depth, selection)
    }
  } catch (error) {
    throw within(error, index, models[index])
  }
  return items
}

function listText (present: PresentModel, models: unknown[], run: Run, depth: number): string {
  return '[' + listData(present, models, run, depth).join(',') + ']'
}
