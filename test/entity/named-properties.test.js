import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import fc from 'fast-check'
import t from 'tap'
import { entity, listOf } from 'fastify-jsend/entity'

const SEED = 20261220
const HIDDEN = 'never-declared'
const key = fc.constantFrom('a', 'b', 'c', '0', 'toString', '"]\n')
const withSecret = pairs => ({ ...Object.fromEntries(pairs), [HIDDEN]: HIDDEN })
const valuesOf = pairs =>
  fc.tuple(...pairs.map(([name, { values }]) => values.map(value => [name, value]))).map(withSecret)
const pairsOf = spec => fc.uniqueArray(fc.tuple(key, spec), { maxLength: 3, selector: ([name]) => name })

const objectOf = pairs => ({
  spec: Type.Object(Object.fromEntries(pairs.map(([name, { spec }]) => [name, spec]))),
  values: valuesOf(pairs)
})
const tagged = (tag, pairs) =>
  objectOf([['kind', { spec: Type.Literal(tag), values: fc.constant(tag) }], ...pairs])
const unionOf = members => ({
  spec: Type.Union(members.map(({ spec }) => spec)),
  values: fc.oneof(...members.map(({ values }) => values))
})
const NULL = { spec: Type.Null(), values: fc.constant(null) }
const LEAVES = [
  { spec: Type.String(), values: fc.oneof(fc.string(), fc.bigInt(), fc.date({ noInvalidDate: true })) },
  { spec: Type.Integer(), values: fc.integer() }
]

/** A schema, with values that fit it as JSON and have a secret in every object. */
function schemas (depth) {
  if (depth === 0) return fc.constantFrom(...LEAVES)
  const inner = schemas(depth - 1)
  return fc.oneof(
    inner,
    pairsOf(inner).map(objectOf),
    inner.map(({ spec, values }) =>
      ({ spec: Type.Array(spec), values: fc.array(values, { maxLength: 2 }) })),
    inner.map(member => unionOf([NULL, member])),
    fc.tuple(pairsOf(inner), pairsOf(inner)).map(([x, y]) => unionOf([tagged('x', x), tagged('y', y)]))
  )
}

/** An entity and its models. Only the outermost is sure to have a name. */
function entities (depth, name) {
  const nested = depth === 0
    ? []
    : [entities(depth - 1), entities(depth - 1, 'Inner').map(({ spec, values }) =>
        ({ spec: listOf(spec), values: fc.array(values, { maxLength: 2 }) }))]
  return pairsOf(fc.oneof(schemas(3), ...nested)).map(pairs => ({
    spec: pairs.reduce((built, [name, { spec }]) => built.expose(name, spec), entity(name)),
    values: valuesOf(pairs)
  }))
}

t.test("a named entity's output satisfies its schema, and holds no undeclared key", async t => {
  const cases = entities(2, 'Outer').chain(({ spec, values }) => fc.tuple(fc.constant(spec), values))
  t.doesNotThrow(() => fc.assert(fc.property(cases, ([declared, model]) => {
    const output = declared.represent(model)
    return Value.Check(declared.schema, output) && !JSON.stringify(output).includes(HIDDEN)
  }), { seed: SEED, numRuns: 1500 }))
})

const Dated = entity('Dated').expose('at', Type.String())
const isAsInJson = at => Dated.represent({ at }).at === at.toJSON()

t.test('its Dates equal toJSON, over the whole range of dates', async t => {
  const fourDigits = fc.date({ min: new Date('-000001-01-01'), max: new Date('+010001-01-01') })
  t.doesNotThrow(() =>
    fc.assert(fc.property(fc.oneof(fc.date(), fourDigits), isAsInJson), { seed: SEED, numRuns: 50_000 }))
})

t.test('and on either side of each midnight that starts a month', async t => {
  const wrong = []
  for (let month = -12; month <= 12 * 10_001; month++) {
    const time = new Date(0).setUTCFullYear(0, month, 1)
    wrong.push(...[new Date(time - 1), new Date(time)].filter(at => !isAsInJson(at)))
  }
  t.strictSame(wrong, [])
})
