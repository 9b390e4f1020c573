// Growth at ten times the size, on entities that refer to each other.
import assert from 'node:assert/strict'
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { compare, compareTimes, LINEAR, requester } from '../measure.js'

const times = (length, make) => Array.from({ length }, (_, index) => make(index))

/** A `oneOf` whose members all nest it again. The tag comes last, so a validator reads it last. */
function blockOf (kinds) {
  const Block = oneOf('kind', Object.fromEntries(times(kinds, index => [
    `k${index}`,
    entity(`K${index}`).expose('replies', listOf(() => Block))
      .expose('parent', () => Block, { optIn: true, nullable: true })
      .expose(`own${index}`, Type.String(), { optIn: true })
      .expose('kind', Type.Literal(`k${index}`))
  ])))
  return Block
}

/** Entities in a ring, each with four relations. */
function ringOf (count, { isNamed }) {
  const all = times(count, index => [1, 2, 3, 7].reduce(
    (sum, step) => sum.expose(`r${step}`, () => all[(index + step) % count], { optIn: true }),
    (isNamed ? entity(`E${index}`) : entity()).expose({ id: Type.Integer() })))
  return all
}

async function appOf (presented, row, { checkOutput = false, fields = false, isDocumented } = {}) {
  const app = Fastify()
  await app.register(jsendPlugin, { checkOutput })
  const transforms = { transform: jsendTransform, transformObject: jsendTransformObject }
  if (isDocumented) await app.register(swagger, { openapi: {}, ...transforms })
  presented.forEach((present, at) => app.get(`/${at}`, endpoint({ present, fields }), async () => row))
  await app.ready()
  return app
}

async function asking (app, url, status) {
  const request = requester(app, { url })
  assert.equal(JSON.parse(await request()).status, status)
  return request
}

async function checkingThread (kinds, depth) {
  const thread = left => ({ kind: `k${kinds - 1}`, replies: left > 1 ? [thread(left - 1)] : [] })
  return asking(await appOf([blockOf(kinds)], thread(depth), { checkOutput: true }), '/0', 'success')
}

/** For work that each request does. `make` gives a function that makes one request. */
const eachRequest = (size, make) => () =>
  compareTimes(() => make(size), () => make(10 * size), { isEqual: false })

/** For work that is done once and kept. `prepare` gives that work, on new entities for each round. */
const firstTime = (size, prepare) => async () => {
  const timing = size => async () => {
    const work = await prepare(size)
    const start = performance.now()
    await work()
    return performance.now() - start
  }
  const sides = { baseline: timing(size), candidate: timing(10 * size), control: timing(size) }
  await compare(sides, 1)
  return { unit: 'ms', ...await compare(sides, 3) }
}

async function documenting (presented) {
  const app = await appOf(presented, {}, { fields: true, isDocumented: true })
  return () => JSON.stringify(app.swagger())
}

export default {
  'names-kinds': {
    title: 'Checking 100 names of four levels, the last unknown, in a oneOf of 120 kinds / 12 kinds',
    atMost: LINEAR,
    run: eachRequest(12, async kinds => {
      const paths = times(8, way => times(3, level => way >> level & 1 ? 'parent' : 'replies').join('.'))
      const known = paths.flatMap(path => times(12, index => `${path}.own${index}`))
      const names = [...known, 'kind', 'parent', 'replies', 'replies.replies.replies.unknown']
      return asking(await appOf([blockOf(kinds)], {}, { fields: true }), `/0?fields=${names}`, 'fail')
    })
  },

  'check-output-depth': {
    title: 'checkOutput of a thread of 3 kinds, 40 rows deep / 4 rows deep',
    atMost: LINEAR,
    run: eachRequest(4, depth => checkingThread(3, depth))
  },

  'check-output-kinds': {
    title: 'checkOutput of a thread of 20 rows, with 120 kinds / 12 kinds',
    atMost: LINEAR,
    run: eachRequest(12, kinds => checkingThread(kinds, 20))
  },

  'check-output-entities': {
    title: 'The first checked answer of each endpoint, over a ring of 1,000 entities / 100',
    atMost: LINEAR,
    run: firstTime(100, async count => {
      const app = await appOf(ringOf(count, { isNamed: true }), { id: 1 }, { checkOutput: true })
      return async () => {
        for (let index = 0; index < count; index++) await asking(app, `/${index}`, 'success')
      }
    })
  },

  'schema-entities': {
    title: '.schema as text, in a ring of 1,000 entities / 100',
    atMost: LINEAR,
    run: firstTime(100, count => {
      const [first] = ringOf(count, { isNamed: true })
      return () => JSON.stringify(first.schema)
    })
  },

  'document-unnamed': {
    title: 'The OpenAPI document of a ring of 500 unnamed entities, each with an endpoint / 50',
    atMost: LINEAR,
    run: firstTime(50, count => documenting(ringOf(count, { isNamed: false })))
  },

  'document-kinds': {
    title: 'The OpenAPI document of a oneOf of 500 kinds that all nest it / 50 kinds',
    atMost: LINEAR,
    run: firstTime(50, kinds => documenting([blockOf(kinds)]))
  }
}
