import { TooDeep } from '../present/data-fault.js'
import type { Declaration } from './declaration.js'
import type { PresentModel } from './run.js'

// A condition such as "not seen before" may end a cycle when it meets a model again.
const MOST_VISITS = 2

/**
 * Refuses a cycle as soon as it shows. Left to the limit on depth, a model with a long list would
 * have that list presented a hundred times first.
 */
export function refusingCycles (declaration: Declaration, presentModel: PresentModel): PresentModel {
  return (model, options, run, depth, selection) => {
    // While `only` or `except` has paths to follow, it may cut the cycle further down.
    if (selection?.hasPaths) return presentModel(model, options, run, depth, selection)
    const open = run.open ??= []
    let visits = 0
    for (let index = 0; index < open.length; index += 2) {
      if (open[index + 1] === model && open[index] === declaration) visits++
    }
    if (visits === MOST_VISITS) throw new TooDeep()

    open.push(declaration, model)
    const output = presentModel(model, options, run, depth, selection)
    open.pop()
    open.pop()
    return output
  }
}
