// Several fields may supply one output name. They are its candidates, the last declared first.
import type { Field, Source } from './declaration.js'

/** The candidates that can supply the name: none after the first that always does. */
export function usableOf (candidates: Field[]): Field[] {
  const certain = candidates.findIndex(isCertain)
  return certain === -1 ? candidates : candidates.slice(0, certain + 1)
}

/** Whether a field applies to every model that is as its declaration says. */
export function isCertain (field: Field): boolean {
  const isThere = (source: Source): boolean =>
    !isSometimes(source) && !source.nullable && !source.omitsNull
  return !isSometimes(field) && field.mergedFrom.every(isThere)
}

export function isSometimes ({ conditions, optIn }: Source): boolean {
  return conditions.length > 0 || optIn
}
