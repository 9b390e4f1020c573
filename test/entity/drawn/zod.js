// Writes a shape with the builders of Zod 4.
import Value from 'typebox/value'
import { z } from 'zod'
import { isLeaf, KEYS } from './model.js'

const LEAVES = {
  string: () => z.string(),
  date: () => z.iso.datetime(),
  integer: () => z.int(),
  positive: () => z.number().positive(),
  boolean: () => z.boolean(),
  null: () => z.null(),
  unknown: () => z.unknown(),
  never: () => z.never()
}
const template = prefix => z.templateLiteral([prefix, z.string()])

function recordOf (keys, item) {
  switch (keys) {
    case 'string': return z.record(z.string(), item)
    case 'integer': return z.record(z.int(), item)
    case 'number': return z.record(z.number(), item)
    case 'enum': return z.record(z.enum(KEYS.enum.samples), item)
    case 'partial': return z.partialRecord(z.enum(KEYS.enum.samples), item)
    case 'template': return z.record(template('x-'), item)
    default: return z.record(z.string().regex(KEYS[keys].pattern), item)
  }
}

function unionOf ({ tag, style, branches: shapes }, branches) {
  if (style === 1 && isLeaf(shapes.at(-1), 'null')) return branches[0].nullable()
  const isFlat = ['literal', 'mixed', 'enum', 'null'].includes(tag)
  if (isFlat && style === 1) return z.discriminatedUnion(shapes[0].props[0].key, branches)
  return isFlat && style === 2 ? z.xor(branches) : z.union(branches)
}

function objectOf ({ props, rest, isClosed }, inner) {
  const fields = {}
  for (const { key, shape, isOptional } of props) {
    let field
    const get = () => (field ??= isOptional ? inner(shape).optional() : inner(shape))
    Object.defineProperty(fields, key, { get, enumerable: true, configurable: true })
  }
  if (isClosed) return z.strictObject(fields)
  if (rest && isLeaf(rest, 'unknown')) return z.looseObject(fields)
  return rest ? z.object(fields).catchall(inner(rest)) : z.object(fields)
}

function writeRoot (root) {
  const shared = new Map()
  const ids = new Set()

  function writeScope ({ defs, style }) {
    const written = {}
    // An object's getters run late, and find the schema itself.
    const refer = name => (style !== 2 && written[name]) || z.lazy(() => written[name])
    for (const [name, def] of defs) {
      // Zod refuses one id twice in a schema, though not in two.
      const id = ids.has(name) ? `${name}/${ids.size} b` : name
      ids.add(id)
      written[name] = style === 1 ? write(def, refer).meta({ id }) : write(def, refer)
    }
    return written[defs[0][0]]
  }

  function write (shape, refer) {
    if (!shape.isFree) return writeAnew(shape, refer)
    // Equal shapes are one schema, as when a program uses a constant twice.
    const text = JSON.stringify(shape)
    if (!shared.has(text)) shared.set(text, writeAnew(shape, refer))
    return shared.get(text)
  }

  function writeAnew (shape, refer) {
    const inner = child => write(child, refer)
    switch (shape.kind) {
      case 'leaf': return LEAVES[shape.name]()
      case 'literal': return z.literal(shape.value)
      case 'choice': return shape.values.includes(1) ? z.literal(shape.values) : z.enum(shape.values)
      case 'prefixed': return template(shape.prefix)
      case 'object': return objectOf(shape, inner)
      case 'list': return z.array(inner(shape.item))
      case 'tuple': return z.tuple(shape.items.map(inner), shape.rest && inner(shape.rest))
      case 'record': return recordOf(shape.keys, inner(shape.item))
      case 'union': return unionOf(shape, shape.branches.map(inner))
      case 'all': return shape.parts.map(inner).reduce((left, right) => left.and(right))
      case 'ref': return refer(shape.name)
      case 'scope': return writeScope(shape)
    }
  }
  return write(root)
}

const keys = ['string', 'integer', 'number', 'enum', 'partial', 'template', 'regex']

export const zod = {
  name: 'Zod',
  can: { keys: [...keys, 'caseless', 'unicode', 'legacy'], tupleRest: true },
  write (shape) {
    const spec = writeRoot(shape)
    return { spec, json: () => z.toJSONSchema(spec), admits: value => spec.safeParse(value).success }
  }
}

const OPTIONS = [{}, { reused: 'ref' }, { io: 'input', reused: 'ref' }, { target: 'draft-7' }]

export const zodAsJson = {
  name: 'z.toJSONSchema',
  can: { keys, tupleRest: true },
  write (shape, style) {
    const source = writeRoot(shape)
    // As if read from a file: the result of `toJSONSchema` still leads back to the Zod schema.
    const spec = JSON.parse(JSON.stringify(z.toJSONSchema(source, OPTIONS[style % OPTIONS.length])))
    return {
      spec,
      json: () => spec,
      admits: value => source.safeParse(value).success,
      // Zod writes some intersections as an `allOf` of closed objects, which nothing satisfies.
      isMiswritten: value => !Value.Check(spec, value)
    }
  }
}
