// Asks an entity's condition where there are options but no model: for a body, a sort or a filter.
import type { PresentOptions } from '../present/presentable.js'
import type { Condition } from './declaration.js'

const READ_MODEL = new Error('A condition has read the model')

/** Every trap throws, so that a function cannot decide by a model that is not there. */
const NO_MODEL = new Proxy({}, new Proxy({}, { get () { throw READ_MODEL } }))

/** `undefined` if the condition depends on the model. */
export function answerWithoutModel (test: Condition, options: PresentOptions): boolean | undefined {
  try {
    return Boolean(test(NO_MODEL, options))
  } catch (error) {
    if (error !== READ_MODEL) throw error
    return undefined
  }
}
