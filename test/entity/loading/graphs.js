// Random entity graphs as plain descriptions, with their rows and the names that a client asks for.
import fc from 'fast-check'

const TYPES = 4
const optional = fields => fc.record(fields, { requiredKeys: [], noNullPrototype: true })
const sometimes = fc.nat(3).map(n => n === 3)

// Few keys, so that rows meet. 0 and '' are keys too, and a plain object has the last two.
const key = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom(1, '1', 1n, 0, '0', 2) },
  fc.constantFrom(null, undefined),
  fc.constantFrom('', 'null', 'undefined', '__proto__', 'constructor')
)
const columns = { a: key, b: key, n: fc.nat(99), kind: fc.constantFrom('x', 'y'), ok: fc.boolean() }
const flatRow = fc.record(columns, { requiredKeys: ['n', 'kind'], noNullPrototype: true })
const row = fc.tuple(flatRow, optional({ one: flatRow, many: fc.array(flatRow, { maxLength: 2 }) }))
  .map(parts => Object.assign({}, ...parts))
const table = fc.array(row, { minLength: 2, maxLength: 5 })

const column = fc.constantFrom('a', 'b')
const field = fc.record({
  shape: fc.constantFrom('one', 'many', 'count', 'plain', 'merge'),
  // Few names, so that fields of one entity, and members of a oneOf, share some.
  name: fc.constantFrom(...'pqrstu'),
  renamed: fc.boolean(),
  load: fc.option(fc.record({ by: column, match: column, table: fc.nat(1) }), { freq: 4 }),
  targets: fc.array(fc.nat(TYPES - 1), { minLength: 1, maxLength: 2 }),
  optIn: fc.boolean(),
  condition: fc.constantFrom(null, null, null, 'on', 'off', 'model'),
  hasDefault: sometimes,
  hidesNull: sometimes
})

/** Only an optIn field may lead back, so each answer ends. The last type is the one to merge. */
function settle (drawn, type, index) {
  const isLast = type === TYPES - 1
  const field = { ...drawn, id: `${type}.${index}`, name: isLast ? `m${index}` : drawn.name }
  const leadsOn = ['one', 'many'].includes(field.shape)
  if (isLast && (field.shape === 'merge' || (leadsOn && !field.optIn))) field.shape = 'count'
  if (field.shape === 'merge') {
    return { ...field, targets: [TYPES - 1], optIn: false, hidesNull: false }
  }
  if (field.shape === 'plain') return { ...field, targets: [], load: null }
  if (field.shape === 'count') return { ...field, targets: [] }
  const onward = target => type + 1 + target % (TYPES - 1 - type)
  return field.optIn ? field : { ...field, targets: field.targets.map(onward) }
}

/** A second merge of one type would give each of its names twice. */
const withOneMerge = fields => fields.filter(({ shape }, index) =>
  shape !== 'merge' || fields.findIndex(other => other.shape === 'merge') === index)

const graph = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }),
  { minLength: TYPES, maxLength: TYPES })
  .map(types => types.map((fields, type) =>
    withOneMerge(fields.map((drawn, index) => settle(drawn, type, index)))))

const isReplaced = (field, later) => later.some(({ name, shape, condition, optIn }) =>
  name === field.name && shape !== 'merge' && !condition && !optIn)

const namedFields = (types, type) => types[type].flatMap((field, index, fields) => {
  if (field.shape === 'merge') return namedFields(types, field.targets[0])
  return isReplaced(field, fields.slice(index + 1)) ? [] : field
})

const isIncludable = field => field.optIn || field.targets.length > 0

/** Turns numbers into a path of names that exist. */
function walk (types, targets, [step, ...steps], isAllowed) {
  const fields = targets.flatMap(type => namedFields(types, type)).filter(isAllowed)
  if (step === undefined || fields.length === 0) return []
  const field = fields[step % fields.length]
  return [field.name, ...walk(types, field.targets, steps, isAllowed)]
}

const walks = fc.array(fc.array(fc.nat(59), { minLength: 1, maxLength: 4 }), { maxLength: 6 })

function deepFreeze (value) {
  if (Object(value) === value) Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}

export const cases = fc.record({
  types: graph,
  roots: fc.constantFrom([0], [0], [0, 1]),
  isNamed: fc.boolean(),
  models: table.map(deepFreeze),
  tables: fc.tuple(table, table).map(deepFreeze),
  include: walks,
  fields: fc.oneof(fc.constant([]), walks)
}).map(drawn => ({
  ...drawn,
  include: drawn.include.map(steps => walk(drawn.types, drawn.roots, steps, isIncludable)),
  fields: drawn.fields.map(steps => walk(drawn.types, drawn.roots, steps, () => true))
}))
