// A list's parameters, as OpenAPI shows them.
import { QUERY_PARAMETERS } from '../../context/query-parameters.js'
import type { SchemaNode } from '../../schema/node.js'
import type { ListDeclaration } from './declaration.js'
import type { ListField } from './fields.js'
import { MAX_CONTAINED_LENGTH, MAX_SORT_NAMES, MAX_VALUES, operatorsOf } from './parameters.js'

const BOUNDS: Record<string, string> =
  { gt: 'greater than', gte: 'at least', lt: 'less than', lte: 'at most' }

export function describeList (declaration: ListDeclaration, fields: ListField[]): SchemaNode {
  const { sortable, filters } = declaration
  const properties: Record<string, SchemaNode> = Object.create(null)
  const names = fields.filter(({ key }) => sortable.includes(key)).map(({ name }) => name)
  if (names.length > 0) {
    properties.sort = {
      type: 'array',
      description: QUERY_PARAMETERS.sort.description + defaultOf(declaration, fields),
      maxItems: MAX_SORT_NAMES,
      items: { type: 'string', enum: names.flatMap(name => [name, `-${name}`]) }
    }
  }
  for (const field of fields.filter(({ key }) => Object.hasOwn(filters, key))) {
    const { name, schema } = field
    const description = `Only rows whose \`${name}\` is one of these.`
    properties[name] = { type: 'array', description, maxItems: MAX_VALUES, items: schema }
    for (const operator of operatorsOf(declaration, field)) {
      const [own, test] = operandOf(operator, schema)
      properties[`${name}[${operator}]`] = {
        ...own, description: `Only rows whose \`${name}\` ${test}.`
      }
    }
  }
  return { type: 'object', properties: { ...properties } }
}

function operandOf (operator: string, schema: SchemaNode): [SchemaNode, string] {
  if (operator === 'null') return [{ type: 'boolean' }, 'is null, or is not']
  if (operator !== 'contains') return [schema, `is ${BOUNDS[operator]} this`]
  return [{ type: 'string', maxLength: MAX_CONTAINED_LENGTH }, 'has this text, in any letter case']
}

/** In words, since the default may have a key that a client cannot name. */
function defaultOf ({ defaultOrder }: ListDeclaration, fields: ListField[]): string {
  const names = defaultOrder.map(({ key, direction }) => {
    const name = fields.find(field => field.key === key)?.name
    return name && (direction === 'desc' ? `-${name}` : name)
  })
  return names.length > 0 && names.every(Boolean) ? ` The default is \`${names.join()}\`.` : ''
}
