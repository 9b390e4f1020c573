import assert from 'node:assert/strict'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import fc from 'fast-check'
import t from 'tap'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { cases } from './graphs.js'
import { DEFAULT_MODEL, EMBEDDED_AT, matches, rowByRow } from './reference.js'

const RUNS = { seed: 20261221, numRuns: 250 }
const CONDITIONS = { on: { if: 'on' }, off: { unless: 'on' }, model: { if: model => !!model.ok } }

/** The entity that a drawn graph describes. `calls` gets each call of a `rows`. */
function declare ({ types, roots, tables, isNamed }, calls) {
  const entities = []
  const pick = ([x, y]) => y === undefined
    ? entities[x] ?? (() => entities[x])
    : oneOf('kind', { x: pick([x]), y: pick([y]) })

  function loadOf ({ id, load: { by, match, table } }) {
    function rows (keys) {
      calls.push({ id, keys: [...keys] })
      const found = tables[table].filter(row => keys.some(key => matches(row, match, key)))
      return table === 0 ? Object.freeze(found) : new Promise(resolve => setImmediate(resolve, found))
    }
    return { by, match, rows }
  }

  function expose (declared, field) {
    const { shape, name, targets } = field
    const options = { nullable: true, ...CONDITIONS[field.condition] }
    if (field.optIn) options.optIn = true
    if (field.hidesNull) options.exposeNull = false
    if (field.load) options.load = loadOf(field)
    else options.value = model => model[EMBEDDED_AT[shape]]
    if (shape === 'count') options.formatWith = row => row.n
    if (field.hasDefault && shape === 'count') options.default = -1
    if (field.hasDefault && shape === 'one') options.default = DEFAULT_MODEL
    if (shape === 'merge') return declared.expose('merged', pick(targets), { ...options, merge: true })
    const spec = targets.length === 0
      ? Type.Integer()
      : shape === 'many' ? listOf(pick(targets)) : pick(targets)
    // The models have an `n`, which a loaded field of that key must not read.
    return field.renamed
      ? declared.expose('n', spec, { ...options, as: name })
      : declared.expose(name, spec, options)
  }

  for (let type = types.length - 1; type >= 0; type--) {
    entities[type] = types[type].reduce(expose, isNamed ? entity(`Type${type}`) : entity())
  }
  return pick(roots)
}

function checkCalls (calls, needs) {
  for (const { id, keys } of calls) {
    assert.ok(needs.has(id), `${id} is loaded, and not sent`)
    assert.ok(keys.length > 0, `${id} gets no keys`)
    assert.ok(keys.every(key => key != null), `${id} gets a null key`)
    assert.equal(new Set(keys.map(String)).size, keys.length, `${id} gets a key twice`)
  }
  for (const [id, { keys, levels }] of needs) {
    const own = calls.filter(call => call.id === id)
    assert.deepEqual(new Set(own.flatMap(call => call.keys.map(String))), keys)
    assert.ok(own.length <= levels.size, `${id}: ${own.length} calls for ${levels.size} levels`)
  }
}

const dotted = paths => paths.map(path => path.join('.'))

t.test('an endpoint answers as if it loaded row by row, and loads only what it sends', async t => {
  let nestedLoads = 0
  await t.resolves(fc.assert(fc.asyncProperty(cases, async drawn => {
    const calls = []
    const app = await Fastify().register(jsendPlugin)
    const present = listOf(declare(drawn, calls))
    app.get('/', endpoint({ present, fields: true, options: () => ({ on: true }) }),
      async () => drawn.models)
    const query = { include: dotted(drawn.include).join(), fields: dotted(drawn.fields) }
    const response = await app.inject({ url: '/', query })
    await app.close()

    const { data, needs } = rowByRow(drawn)
    assert.deepEqual(response.json(), { status: 'success', data })
    checkCalls(calls, needs)
    if ([...needs.values()].some(({ levels }) => Math.max(...levels) > 0)) nestedLoads++
  }), RUNS))
  t.ok(nestedLoads > RUNS.numRuns / 5, `${nestedLoads} cases load for rows that were loaded`)
})

t.test('representAsync does the same, with include and only as options', async t => {
  await t.resolves(fc.assert(fc.asyncProperty(cases, async drawn => {
    const calls = []
    const only = drawn.fields.length > 0 ? dotted(drawn.fields) : undefined
    const include = dotted([...drawn.include, ...drawn.fields])
    const output = await declare(drawn, calls)
      .representAsync(drawn.models, { on: true, include, only })

    const { data, needs } = rowByRow(drawn)
    assert.deepEqual(output, data)
    checkCalls(calls, needs)
  }), { ...RUNS, seed: RUNS.seed + 1 }))
})
