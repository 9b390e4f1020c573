// Which of a URL's parameters are a list's. They are read from the URL, whatever parser the app has.
import { searchParamsOf } from '../../http/semantics.js'
import { OPERATORS, type ListDeclaration } from './declaration.js'
import type { ListField } from './fields.js'

export const MAX_SORT_NAMES = 3
export const MAX_VALUES = 100
export const MAX_CONTAINED_LENGTH = 256

const ALL_OPERATORS = [...Object.values(OPERATORS).flat(), 'null']

/** `total[gte]=5` in its parts. `status[]` and `status[0]`, as qs writes a list, have no operator. */
export interface Parameter {
  parameter: string
  name: string
  operator: string | undefined
  text: string
  isDeclared: boolean
}

/** Those of the declaration, and those to refuse: a filter's other names, and any with an operator. */
export function parametersIn (
  url: string, { sortable, filters }: ListDeclaration, fields: ListField[], filterNames: string[]
): Parameter[] {
  const found: Parameter[] = []
  for (const [parameter, text] of searchParamsOf(url)) {
    const name = parameter.split('[', 1)[0]!
    const bracketed = parameter.slice(name.length + 1).replace(/\]$/, '')
    const operator = /^\d*$/.test(bracketed) ? undefined : bracketed
    const isDeclared = name === 'sort'
      ? sortable.length > 0
      : fields.some(field => field.name === name && Object.hasOwn(filters, field.key))
    const looksLikeFilter = filterNames.includes(name) || ALL_OPERATORS.includes(operator!)
    if (isDeclared || (filterNames.length > 0 && looksLikeFilter)) {
      found.push({ parameter, name, operator, text, isDeclared })
    }
  }
  return found
}

/** What may stand in brackets after a filter's name. */
export function operatorsOf ({ filters }: ListDeclaration, { key, takesNull }: ListField): string[] {
  return [...OPERATORS[filters[key]!], ...takesNull ? ['null'] : []]
}
