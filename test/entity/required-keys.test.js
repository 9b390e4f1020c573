// A plain object may take a shortcut through a union, and a model of a class never does.
import { deepStrictEqual } from 'node:assert'
import fc from 'fast-check'
import t from 'tap'
import { entity } from 'fastify-jsend/entity'
import { processWarnings } from '../helpers.js'

const Text = { type: 'string' }
const PARTS = [
  Text, {}, false, { type: 'integer', minimum: 5 }, { const: 'a' }, { type: 'object' }, { not: Text },
  { type: 'string', format: 'date-time' }, { type: ['string', 'null'], pattern: '^a' },
  { anyOf: [Text, { type: 'null' }] }, { if: Text, then: { const: 'a' } },
  { type: 'array', items: { const: 'a' } }, { type: 'array', items: Text, minItems: 2 },
  { anyOf: [{ type: 'integer', minimum: 5 }, { type: 'null' }] },
  { type: 'array', contains: Text }, { type: 'object', properties: { a: Text }, required: ['a'] }
]

const withHole = Object.assign([], { 1: 'a' })
const VALUES =
  ['a', 'b', 1, 7n, null, new Date(0), [], ['a'], withHole, {}, { a: 'a', b: 1 }, { toJSON: () => 'a' }]
const aKey = fc.constantFrom('a', 'b', 'c')
const aBranch = fc.record({
  type: fc.constant('object'),
  properties: fc.dictionary(aKey, fc.constantFrom(...PARTS), { noNullPrototype: true }),
  required: fc.uniqueArray(aKey, { maxLength: 2 }),
  additionalProperties: fc.boolean()
}, { requiredKeys: ['type', 'properties', 'required'], noNullPrototype: true })
const aValue = fc.dictionary(aKey, fc.constantFrom(...VALUES), { noNullPrototype: true })

t.test('the shortcut sends what trying every branch does', async t => {
  processWarnings(t)
  const unions = fc.array(aBranch, { minLength: 2, maxLength: 3 })
  fc.assert(fc.property(unions, fc.array(aValue, { minLength: 40, maxLength: 40 }), (anyOf, values) => {
    const Row = entity('Row').expose('v', { anyOf })
    function sent (v) {
      try {
        return JSON.stringify(Row.represent({ v }), (_, part) =>
          typeof part === 'bigint' ? `${part}n` : part)
      } catch (error) {
        return error.message
      }
    }
    for (const value of values) {
      deepStrictEqual(sent(value), sent(Object.assign(Object.create({}), value)))
    }
  }), { seed: 32, numRuns: Number(process.env.RUNS ?? 200), endOnFailure: true })
  t.pass()
})
