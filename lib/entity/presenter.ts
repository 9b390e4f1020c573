import { getOrInsert } from '../core/collections.js'
import { asArray, spreadIfList, toPresentError } from '../core/data-error.js'
import type { PresentContext, Presenter } from '../present/presentable.js'
import { generate, type Mode } from './codegen.js'
import type { Declaration, Target } from './declaration.js'
import { verdictOn } from './recognize.js'
import { runOf, type Compiled, type Run } from './runtime.js'
import { selectionOf } from './selection.js'

const WHOLE: Mode = { isSelected: false, enforcesSchema: false, isCounted: false }
const SELECTED: Mode = { ...WHOLE, isSelected: true }

/** Presents whole values, lists and roots included, with the entity's generated code. */
export function presenterOf ({ declaration, isList }: Target): Presenter {
  const { plural, singular, alwaysList } = declaration.root
  let whole: Compiled | undefined

  function present (value: unknown, run: Run, context: PresentContext | undefined): unknown {
    const selection = selectionOf(run.one, context?.selection)
    try {
      const models = isList ? asArray(value) : value
      const code = selection === undefined
        ? whole ??= compiled(declaration, WHOLE)
        : compiled(declaration, SELECTED)
      return code.present(models, run, 0, selection)
    } catch (error) {
      throw toPresentError(error, value)
    }
  }

  function rooted (value: unknown): [key: string | undefined, value: unknown] {
    if (Array.isArray(value)) return [plural, value]
    if (alwaysList) return [plural, value == null ? [] : [value]]
    return [isList ? plural : singular, value]
  }

  return {
    ofRows: isList ? presenterOf({ declaration, isList: false }) : undefined,
    verdictOn: (data, context) => verdictOn(data, declaration, context),

    toItem (model, options, context) {
      const run = runOf(options, context)
      return present(model, { ...run, one: run.many }, context)
    },

    toData (given, options, context) {
      const [key, value] = rooted(spreadIfList(given))
      const data = present(value, runOf(options, context), context)
      return key === undefined ? data : { [key]: data }
    }
  }
}

const compiledByDeclaration = new WeakMap<Declaration, Compiled[]>()

/** Its functions replace themselves with generated code on first use, so an entity can hold itself. */
function compiled (declaration: Declaration, outer: Mode): Compiled {
  const mode = { ...outer, enforcesSchema: outer.enforcesSchema || declaration.name !== undefined }
  const byMode = getOrInsert(compiledByDeclaration, declaration, () => [])
  const ready = (stub: Compiled): Compiled =>
    Object.assign(stub, generate(declaration, mode, compiled))
  return (byMode[+mode.isSelected + 2 * +mode.enforcesSchema + 4 * +mode.isCounted] ??= {
    present (...args) { return ready(this).present(...args) },
    presentModel (...args) { return ready(this).presentModel(...args) }
  })
}
