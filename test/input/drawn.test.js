// Draws entities, inputs, viewers and bodies. Ajv, on each version's document, judges what is accepted.
import { deepStrictEqual, equal, ok } from 'node:assert'
import { Type } from '@sinclair/typebox'
import Ajv from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import fc from 'fast-check'
import Fastify from 'fastify'
import t from 'tap'
import { z } from 'zod'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { versioningPlugin } from 'fastify-jsend/versioning'

const VERSIONS = ['v1', 'v2', 'v3']
const SMUGGLED = 'smuggled'
const [Text, Int] = [Type.String(), Type.Integer()]
const [A, B] = [Type.Object({ a: Text }), Type.Object({ b: Type.Optional(Int) })]

// Each schema, with values that it takes.
const SCHEMAS = [
  [Type.String({ minLength: 1, maxLength: 3 }), 'a', 'abc'],
  [Type.Integer({ minimum: 0 }), 0, 7],
  [Type.Boolean(), true, false],
  [Type.String({ format: 'date' }), '2026-03-01'],
  [Type.Union([Type.Literal('x'), Type.Literal(1)]), 'x', 1],
  [Type.Array(A, { uniqueItems: true }), [], [{ a: 'a' }, { a: 'b' }]],
  [Type.Intersect([A, B]), { a: 'a' }, { a: 'a', b: 1 }],
  [Type.Union([A, Type.Object({ b: Int })]), { a: 'a' }, { b: 1 }],
  [Type.Record(Type.Literal('k'), A), { k: { a: 'a' } }],
  [Type.Tuple([Int, A]), [1, { a: 'a' }]],
  [Type.Recursive(Self => Type.Object({ kids: Type.Array(Self) })), { kids: [{ kids: [] }] }],
  [z.number().positive(), 1.5],
  [z.object({ a: z.enum(['a', 'b']), c: z.array(z.int()).nullable() }), { a: 'a', c: null },
    { a: 'b', c: [1] }]
]

const planOf = depth => fc.record({
  names: fc.constantFrom(undefined, 'snake_case'),
  fields: fc.array(fc.record({
    type: depth === 0
      ? fc.nat(SCHEMAS.length - 1)
      : fc.oneof(
        { weight: 3, arbitrary: fc.nat(SCHEMAS.length - 1) },
        { weight: 1, arbitrary: fc.record({ plan: planOf(depth - 1), isList: fc.boolean() }) }),
    nullable: fc.boolean(),
    change: fc.constantFrom('none', 'none', 'as', 'renamed', 'added', 'removed'),
    guard: fc.constantFrom('none', 'none', 'none', 'entity', 'input'),
    accept: fc.constantFrom('required', 'required', 'optional', 'default', 'no')
  }), { minLength: 1, maxLength: 5 })
})

/** The entity and the input of a plan, and how to make a row and what is due of one. */
function build ({ names, fields }, pick, count = { next: 0 }) {
  const id = count.next++
  let Entity = entity(`Entity${id}`, { names })
  const parts = fields.map((field, index) => {
    const { type, nullable, change, guard } = field
    const key = `fieldNo${index}`
    const inner = type.plan && build(type.plan, pick, count)
    const wrap = part => type.isList ? listOf(part) : part
    const spec = inner ? wrap(inner.Entity) : SCHEMAS[type][0]
    const ways = {
      none: [{}],
      as: [{ as: `alias${index}` }],
      renamed: [{ removedIn: 'v2' }, { addedIn: 'v2', as: `later${index}` }],
      added: [{ addedIn: 'v3' }],
      removed: [{ removedIn: 'v2' }]
    }[change]
    for (const way of ways) {
      Entity = Entity.expose(key, spec, { nullable, ...guard === 'entity' && { if: 'isAdmin' }, ...way })
    }
    return { ...field, key, inner, schema: inner && { schema: wrap(inner.Input) } }
  })
  const accepted = parts.filter(({ accept }) => accept !== 'no')
  const Input = accepted.reduce((input, { key, accept, change, guard, schema }) => input.accept(key, {
    ...schema,
    ...guard === 'input' && { if: 'isAdmin' },
    optional: accept === 'optional' || change === 'added' || change === 'removed',
    ...accept === 'default' && { default: ['default'] }
  }), Entity.input(`Input${id}`))

  const valueOf = ({ type, inner }) => !inner
    ? pick(SCHEMAS[type].slice(1))
    : type.isList ? Array.from({ length: pick([0, 1, 2]) }, inner.row) : inner.row()
  const row = () => Object.fromEntries(parts
    .map(part => [part.key, part.nullable && pick([true, false, false]) ? null : valueOf(part)]))

  /** The body that a handler is due for a row that was sent back. It throws if that must be refused. */
  const due = (model, version, isAdmin, isPartial) => Object.fromEntries(accepted.flatMap(part => {
    const { key, change, guard, accept, inner, type } = part
    const isInVersion = { added: version === 'v3', removed: version === 'v1' }[change] ?? true
    if (!isInVersion || (guard === 'entity' && !isAdmin)) {
      return accept === 'default' && !isPartial ? [[key, ['default']]] : []
    }
    if (guard === 'input' && !isAdmin) throw new RangeError(key)
    const nested = value => inner.due(value, version, isAdmin, false)
    const value = model[key]
    return [[key, !inner || value === null ? value : type.isList ? value.map(nested) : nested(value)]]
  }))
  return { Entity, Input, row, due }
}

/** A copy with one change, at any depth. */
function mutated (value, pick) {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : []
  const step = pick(['inside', 'inside', 'inside', 'inside', 'drop', 'add', 'replace'])
  if (step === 'replace' || keys.length === 0) {
    return pick([null, true, -1, 1.5, '', '1', 'long text', ['a'], [], {}, { [SMUGGLED]: 1 }])
  }
  const key = pick(keys)
  const changed = step === 'drop' ? undefined : mutated(value[key], pick)
  if (Array.isArray(value)) {
    return step === 'add' ? [...value, value[key]] : value.with(key, changed ?? null)
  }
  return step === 'add' ? { ...value, [SMUGGLED]: 1 } : { ...value, [key]: changed }
}

async function appOf (input, Entity) {
  const app = Fastify().decorate('state', {})
  const options = ({ headers }) => ({ isAdmin: headers.role === 'admin' })
  async function routes (api) {
    api.get('/row', endpoint({ present: Entity, options }), () => app.state.row)
    api.post('/row', endpoint({ input, options }), ({ body }) => { app.state.body = body; return null })
  }
  await app.register(jsendPlugin).register(versioningPlugin, {
    versions: [{ name: 'v1', routes }, { name: 'v2', extends: 'v1' }, { name: 'v3', extends: 'v2' }],
    docs: { routePrefix: '/docs', openapi: { openapi: '3.1.0' } }
  })
  return app
}

async function judgeOf (app, version) {
  const { paths, components } = (await app.inject(`/docs/${version}/json`)).json()
  const { schema } = paths[`/${version}/row`].post.requestBody.content['application/json']
  return addFormats(new Ajv({ strict: false })).compile({ ...schema, components })
}

t.test("an input takes what its version's document says, and what its entity sent", async t => {
  const counts = { 200: 0, 400: 0 }
  const choices = fc.infiniteStream(fc.nat()).map(numbers => list =>
    list[numbers.next().value % list.length])
  await fc.assert(fc.asyncProperty(planOf(2), fc.noBias(choices), async (plan, pick) => {
    const { Entity, Input, row, due } = build(plan, pick)
    const shape = pick(['whole', 'whole', 'partial', 'root', 'list'])
    const input =
      {
        whole: Input,
        partial: Input.partial('Patch'),
        root: Input.root('in'),
        list: listOf(Input)
      }[shape]
    const app = await appOf(input, Entity)

    async function post (version, role, body) {
      app.state.body = undefined
      const headers = { role, 'content-type': 'application/json' }
      const { statusCode } =
        await app.inject({
          method: 'POST',
          url: `/${version}/row`,
          headers,
          payload: JSON.stringify(body)
        })
      counts[statusCode]++
      equal(statusCode, app.state.body === undefined ? 400 : 200)
      return app.state.body
    }

    for (const version of VERSIONS) {
      const fits = await judgeOf(app, version)
      for (const role of ['admin', 'guest']) {
        const model = app.state.row = row()
        const { data } = (await app.inject({ url: `/${version}/row`, headers: { role } })).json()
        const sent = { root: { in: data }, list: [data] }[shape] ?? data
        let expected
        try {
          expected = due(model, version, role === 'admin', shape === 'partial')
          if (shape === 'list') expected = [expected]
        } catch (error) {
          ok(error instanceof RangeError, error)
        }
        deepStrictEqual(await post(version, role, sent), expected)

        for (let round = 0; round < 6; round++) {
          const body = JSON.parse(JSON.stringify(mutated(sent, pick)))
          const received = await post(version, role, body)
          // The document cannot say who may give a field.
          if (role === 'admin' ||
            received) equal(received !== undefined, fits(body), JSON.stringify(body))
          ok(!JSON.stringify([received]).includes(SMUGGLED))
        }
      }
    }
    await app.close()
  }), {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 30),
    endOnFailure: true
  })
  t.ok(counts[200] > 200 && counts[400] > 200, JSON.stringify(counts))
})
