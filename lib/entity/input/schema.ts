// Writes the JSON Schema of an input's body.
import { getOrInsert } from '../../core/collections.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { ReferToComponent } from '../../present/presentable.js'
import { orNull, type SchemaNode } from '../../schema/node.js'
import { isNested, type InputDeclaration, type InputTarget } from './declaration.js'
import { resolveInput, type InputField, type ResolvedInput } from './resolve.js'

type Describe = (input: InputDeclaration) => SchemaNode

/** With `refer`, each input is a reference to its component. */
export function bodySchemaOf (
  target: InputTarget, refer: ReferToComponent | undefined, version: ApiVersion | undefined
): SchemaNode {
  const schema = targetSchema(target, refer ? referring(refer) : inPlace(version))
  const root = rootOf(target)
  return root === undefined ? schema : closedObject({ [root]: schema }, [root])
}

/** As with an entity, an input in a list or in another input has no root. */
export function rootOf ({ input, isList }: InputTarget): string | undefined {
  return isList ? undefined : input.root
}

function referring (refer: ReferToComponent): Describe {
  return input => refer({
    name: input.name,
    identity: input.accepted,
    define: (refer, version) => objectSchema(resolveInput(input, version), referring(refer))
  })
}

const written = new WeakMap<ResolvedInput, SchemaNode>()

function inPlace (version: ApiVersion | undefined): Describe {
  return function describe (input) {
    const resolved = resolveInput(input, version)
    return getOrInsert(written, resolved, () => objectSchema(resolved, describe))
  }
}

function targetSchema ({ input, isList, bounds }: InputTarget, describe: Describe): SchemaNode {
  return isList ? { type: 'array', items: describe(input), ...bounds } : describe(input)
}

function objectSchema ({ fields, ignored }: ResolvedInput, describe: Describe): SchemaNode {
  const properties = [
    ...fields.map(field => [field.name, propertySchema(field, describe)]),
    ...ignored.map(name => [name, { readOnly: true }])
  ]
  const required = fields.filter(field => field.isRequired).map(field => field.name)
  return closedObject(Object.fromEntries(properties), required)
}

function propertySchema (field: InputField, describe: Describe): SchemaNode {
  const { type, isNullable, accepted } = field
  const own = isNested(type) ? targetSchema(type, describe) : type.schema
  // Null stays outside a schema with an `$id`, or the references to it would admit null too.
  const schema = !isNullable ? own : '$id' in own ? { anyOf: [own, { type: 'null' }] } : orNull(own)
  // A default is the column's value, which is the client's too only if nothing converts it.
  const isAsSent = !isNested(type) && !accepted.parseWith && isJsonScalar(accepted.default)
  return isAsSent ? { ...schema, default: accepted.default } : schema
}

function isJsonScalar (value: unknown): boolean {
  return ['string', 'number', 'boolean'].includes(typeof value)
}

function closedObject (properties: Record<string, SchemaNode>, required: string[]): SchemaNode {
  const open = { type: 'object', properties, ...required.length > 0 && { required } }
  return { ...open, additionalProperties: false }
}
