import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import fc from 'fast-check'
import t from 'tap'
import { entity, listOf } from 'fastify-jsend/entity'
import { buildApp } from '../helpers.js'

const RUNS = { seed: 20261220, numRuns: 400 }
const HIDDEN = 'never-exposed'

const codeUnit = fc.oneof(fc.integer({ min: 0, max: 0x110 }), fc.integer({ min: 0xd7f0, max: 0xe010 }))
const text = fc.array(codeUnit, { maxLength: 6 }).map(units => String.fromCharCode(...units))
const name = fc.oneof(
  // eslint-disable-next-line no-template-curly-in-string
  fc.constantFrom('a', 'b', '0', '10', '', '__proto__', 'constructor', '`${x}`', '"]\n//', '\\'),
  text
)
const anyValue = fc.oneof(
  text, fc.double(), fc.date(), fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(undefined, null, -0, () => {}, Symbol('s'), Buffer.from('a'), Object('boxed'))
)
const LEAVES = [
  { schema: Type.String(), values: text },
  { schema: Type.Integer(), values: fc.integer() },
  { schema: Type.Array(Type.Boolean()), values: fc.array(fc.boolean(), { maxLength: 2 }) }
]

/** A random declaration, as a list of plain field descriptions. */
function declarations (depth) {
  const options = fc.record({
    as: name,
    if: fc.constantFrom('on', 'off', { on: true }),
    unless: fc.constantFrom('on', 'off'),
    nullable: fc.boolean(),
    exposeNull: fc.boolean()
  }, { requiredKeys: [], noNullPrototype: true })
  const leaf = fc.record({ key: name, options, leaf: fc.constantFrom(...LEAVES) })
  const field = depth === 0
    ? leaf
    : fc.oneof(leaf, fc.record({
      key: name, options, kind: fc.constantFrom('one', 'list', 'merge'), fields: declarations(depth - 1)
    }))
  return fc.uniqueArray(field, { maxLength: 5, selector: ({ key }) => key })
}

function build (fields) {
  return fields.reduce((built, { key, options, leaf, kind, fields }) => {
    if (leaf) return built.expose(key, leaf.schema, options)
    const { as, ...unnamed } = options
    if (kind === 'merge') return built.expose(key, build(fields), { ...unnamed, merge: true })
    return built.expose(key, kind === 'list' ? listOf(build(fields)) : build(fields), options)
  }, entity())
}

/** Models for a declaration, each with a secret at every level. */
function models (fields, isWellTyped) {
  const entries = fields.map(({ key, options, leaf, kind, fields }) => {
    let values = leaf ? (isWellTyped ? leaf.values : anyValue) : models(fields, isWellTyped)
    if (kind === 'list') values = fc.array(isWellTyped ? values : fc.option(values), { maxLength: 3 })
    const mayBeNull = !isWellTyped || options.nullable || options.exposeNull === false
    return (mayBeNull ? fc.option(values) : values).map(value => [key, value])
  })
  return fc.tuple(...entries).map(pairs => Object.fromEntries([...pairs, [HIDDEN, HIDDEN]]))
}

const cases = isWellTyped => declarations(2).chain(fields =>
  fc.tuple(fc.constant(fields), fc.array(models(fields, isWellTyped), { maxLength: 3 })))

t.test('the text sent is JSON.stringify of represent, and holds no unexposed field', async t => {
  const app = await buildApp(t)
  let current
  app.get('/', (_, reply) => reply.present(current.rows, { with: current.declared, on: true }))
  await t.resolves(fc.assert(fc.asyncProperty(cases(false), async ([fields, rows]) => {
    current = { declared: build(fields), rows }
    const data = current.declared.represent(rows, { on: true })
    const { body } = await app.inject('/')
    return body === JSON.stringify({ status: 'success', data }) && !body.includes(HIDDEN)
  }), RUNS))
})

t.test('selecting every field, and one more, changes nothing', async t => {
  t.doesNotThrow(() => fc.assert(fc.property(cases(false), ([fields, rows]) => {
    const declared = build(fields)
    const only = [...Object.keys(declared.documentation), HIDDEN]
    const textOf = options => JSON.stringify(declared.represent(rows, options))
    return textOf({ only }) === textOf({})
  }), RUNS))
})

t.test('well-typed output satisfies the schema', async t => {
  t.doesNotThrow(() => fc.assert(fc.property(cases(true), fc.boolean(), ([fields, rows], on) => {
    const declared = build(fields)
    // Without a prototype, the checker cannot mistake `constructor` for a field that is there.
    const output = JSON.parse(JSON.stringify(declared.represent(rows, { on })), (_, value) =>
      Object(value) === value && !Array.isArray(value) ? Object.setPrototypeOf(value, null) : value)
    return Value.Check(listOf(declared).schema, output)
  }), RUNS))
})
