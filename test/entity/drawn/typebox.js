// Writes a shape with the builders of TypeBox 0.34, or of TypeBox 1.
import { FormatRegistry, Type as Old } from '@sinclair/typebox'
import { Value as OldValue } from '@sinclair/typebox/value'
import New from 'typebox'
import NewValue from 'typebox/value'
import { choice, hasRef, KEYS, leaf, literal, prop } from './model.js'

FormatRegistry.Set('date-time', text => !Number.isNaN(Date.parse(text)))

const renamed = (scope, suffix) =>
  JSON.parse(JSON.stringify(scope).replace(/"((?:Node|Item|Leaf|Base|Tag)[\d_]+)"/g, `"$1${suffix}"`))

function writerFor (T, writeScope) {
  const template = prefix => T.TemplateLiteral(`${prefix}\${string}`)
  const enumOf = values => T.Enum(Object.fromEntries(values.map((value, at) => [`K${at}`, value])))
  const leaves = {
    string: () => T.String(),
    date: () => T.String({ format: 'date-time' }),
    integer: () => T.Integer(),
    positive: () => T.Number({ exclusiveMinimum: 0 }),
    boolean: () => T.Boolean(),
    null: () => T.Null(),
    unknown: () => T.Unknown(),
    never: () => T.Never()
  }
  const keyTypes = {
    string: T.String(),
    integer: T.Integer(),
    number: T.Number(),
    enum: enumOf(KEYS.enum.samples),
    template: template('x-'),
    regex: T.String({ pattern: KEYS.regex.pattern.source })
  }

  return (root, { isForChecker } = {}) => {
    const scopes = new Map()

    function write (shape, refer) {
      const inner = child => write(child, refer)
      const objectOf = (props, options) => T.Object(Object.fromEntries(props.map(one =>
        [one.key, one.isOptional ? T.Optional(inner(one.shape)) : inner(one.shape)])), options)
      const others = keyword =>
        shape.isClosed ? { [keyword]: false } : shape.rest ? { [keyword]: inner(shape.rest) } : {}

      switch (shape.kind) {
        case 'leaf': return leaves[shape.name]()
        case 'literal': return T.Literal(shape.value)
        case 'choice': return enumOf(shape.values)
        case 'prefixed': return template(shape.prefix)
        case 'object': return objectOf(shape.props, others('additionalProperties'))
        case 'list': return T.Array(inner(shape.item))
        case 'tuple': return T.Tuple(shape.items.map(inner))
        case 'record': return T.Record(keyTypes[shape.keys], inner(shape.item))
        case 'union': return T.Union(shape.branches.map(inner))
        case 'all': {
          const written = T.Intersect(shape.parts.map(inner), others('unevaluatedProperties'))
          // The checker of 0.34 throws when it looks for the unevaluated keys of null.
          const isGuarded = isForChecker && 'unevaluatedProperties' in written
          return isGuarded ? T.Intersect([T.Object({}), written]) : written
        }
        case 'condition': return writeCondition(T, shape, objectOf)
        case 'ref': return refer(shape.name)
        case 'scope': {
          // Equal scopes are one schema, as when a program uses a constant twice.
          const text = JSON.stringify(shape)
          // Two scopes' names are apart in the types, but the checker takes one definition for both.
          const own = isForChecker ? renamed(shape, `_${scopes.size}`) : shape
          if (!scopes.has(text)) scopes.set(text, writeScope(own, write, shape === root))
          return scopes.get(text)
        }
      }
    }
    return write(root)
  }
}

function writeCondition (T, { form, base, met, unmet }, objectOf) {
  const mode = value => prop('mode', literal(value))
  if (form === 'dependent') {
    return T.Dependent(
      objectOf([mode('on')]), objectOf([...base, ...met]), objectOf([mode('off'), ...base, ...unmet]))
  }
  // Only the `if` mentions `secret`, which does not declare it.
  const mentioned = form === 'mentions' ? [prop('secret', leaf('unknown'), true)] : []
  return objectOf([prop('mode', choice('on', 'off')), ...base], {
    if: objectOf([mode('on'), ...mentioned]),
    then: objectOf(met),
    ...form !== 'no else' && { else: objectOf(unmet) }
  })
}

const defsOf = (T, defs, write) =>
  Object.fromEntries(defs.map(([name, def]) => [name, write(def, to => T.Ref(to))]))

function oldScope ({ defs, style }, write) {
  const [[name, def]] = defs
  return defs.length === 1 && style !== 1
    ? Old.Recursive(This => write(def, () => This))
    : Old.Module(defsOf(Old, defs, write)).Import(name)
}

function newScope ({ defs, style }, write, isRoot) {
  const [[name, def]] = defs
  // `This` is the nearest object to TypeBox's types, and the root to its checker. Here they agree.
  if (isRoot && defs.length === 1 && def.kind === 'object' && hasRef(def) && style !== 1) {
    return write(def, () => New.This())
  }
  const written = defsOf(New, defs, write)
  return style === 2 ? New.Module(written)[name] : New.Cyclic(written, name)
}

const keys = ['string', 'integer', 'number', 'enum', 'template', 'regex']
const conditions = ['beside', 'no else', 'mentions']
const libraryOf = (write, Value) => shape => {
  const spec = write(shape)
  const twin = write(shape, { isForChecker: true })
  return { spec, json: () => spec, admits: value => Value.Check(twin, value) }
}

export const typebox0 = {
  name: 'TypeBox 0.34',
  can: { keys, conditions, unevaluated: 'plain' },
  write: libraryOf(writerFor(Old, oldScope), OldValue)
}

export const typebox1 = {
  name: 'TypeBox 1',
  can: { keys, conditions: [...conditions, 'dependent'], unevaluated: 'any' },
  write: libraryOf(writerFor(New, newScope), NewValue)
}
