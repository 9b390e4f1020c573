// Posts bodies at Fastify's size limit, and prints the outcome of each. It is run in a small heap.
import formBody from '@fastify/formbody'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { z } from 'zod'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { inputOf, Int, Text } from './fixtures.js'

const LIMIT = 1_048_576 - 100
const keys = Array.from({ length: 30 }, (_, index) => `key${index}`)
const fields = Object.fromEntries(keys.map(key => [key, Text]))
const Wide = Type.Object(fields)
const Tree = Type.Recursive(Self => Type.Object({ ...fields, kids: Type.Array(Self) }))
// Both branches look into the child before they see the tag.
const Chain = Type.Recursive(Self => Type.Union(['a', 'b'].map(is =>
  Type.Object({ child: Type.Optional(Self), is: Type.Literal(is) }))))

/** As many items as fit, each made of its index. */
function filled (item, separator = ',') {
  const items = []
  for (let size = 0; size < LIMIT; size += items.at(-1).length + 1) items.push(item(items.length))
  return items.slice(0, -1).join(separator)
}
const listing = item => `{"v":[${filled(item)}]}`
const chain = '{"is":"b","child":'.repeat(95) + '1' + '}'.repeat(95)
const ZodChain = z.object({
  n: z.array(z.number().refine(Boolean)).optional(), get c () { return ZodChain.optional() }
})
const WideInput = entity().expose(fields).input('Wide').accept(keys)

const CASES = {
  'nested inputs that lack every field': [inputOf(Int, { schema: listOf(WideInput) }),
    listing(() => '{}')],
  'objects that lack every key': [inputOf(Type.Array(Wide)), listing(() => '{}')],
  'such objects in a union': [inputOf(Type.Array(Type.Union([Wide, Tree]))), listing(() => '{}')],
  'items of the wrong type': [inputOf(Type.Array(Text)), listing(() => '0')],
  'unknown keys': [WideInput, `{${filled(at => `"${at}":0`)}}`],
  'unknown keys in a field': [inputOf(Wide), `{"v":{${filled(at => `"${at}":0`)}}}`],
  'a very long key': [WideInput, `{"${'k'.repeat(LIMIT)}":0}`],
  'many faults under a very long key':
    [inputOf(Type.Record(Text, Type.Array(Text))),
      `{"v":{"${'/'.repeat(LIMIT / 2)}":[${'0,'.repeat(2e5)}0]}}`],
  'many values under a long key': [
    inputOf(Type.Record(Text, Type.Array(Type.Union([Text, Int])))),
    `{"v":{"${'/'.repeat(1000)}":[${'0,'.repeat(5e5)}null]}}`
  ],
  'half a million levels': [inputOf({}), `{"v":${'['.repeat(LIMIT / 2)}${']'.repeat(LIMIT / 2)}}`],
  'a wide tree': [inputOf(Type.Array(Tree)), listing(() => '{"kids":[{},{}]}')],
  'a deep union': [inputOf(Chain), `{"v":${chain}}`],
  'many deep unions': [inputOf(Type.Array(Chain)), listing(() => chain)],
  'a late duplicate':
    [inputOf(Type.Array({}, { uniqueItems: true })),
      listing(at => `[${at}]`).replace('[[0]', '[[1000]')],
  'text too long for its pattern':
    [inputOf(Type.String({ maxLength: 9, pattern: '^(a+)+$' })), `{"v":"${'a'.repeat(LIMIT)}!"}`],
  "items that fail Zod's own check":
    [inputOf(z.array(z.number().refine(Boolean))), listing(() => '0')],
  'as many of those as Zod is given':
    [inputOf(z.array(z.number().refine(Boolean))), JSON.stringify({ v: Array(99_999).fill(0) })],
  'deep ones': [inputOf(ZodChain),
    `{"v":${'{"c":'.repeat(96)}{"n":[${'0,'.repeat(600)}0]}${'}'.repeat(97)}`],
  'a form of one name': [inputOf(Type.Array(Int)), filled(() => 'v=x', '&')],
  'text that is no url': [inputOf(Type.String({ format: 'url' })),
    `{"v":"http://${':'.repeat(LIMIT)} "}`],
  ...Object.fromEntries(['email', 'uri', 'date-time', 'hostname'].map(format =>
    [`text that is no ${format}`,
      [inputOf(Type.String({ format })), `{"v":"${'a.'.repeat(LIMIT / 2)} "}`]]))
}

for (const [name, [input, payload]] of Object.entries(CASES)) {
  const app = await Fastify().register(jsendPlugin, { validationDetails: true }).register(formBody)
  app.post('/', endpoint({ input }), () => null)
  const type = payload.startsWith('{') ? 'application/json' : 'application/x-www-form-urlencoded'
  const start = performance.now()
  const { statusCode, body } =
    await app.inject({ method: 'POST', url: '/', payload, headers: { 'content-type': type } })
  const ms = Math.round(performance.now() - start)
  console.log(JSON.stringify({
    name,
    statusCode,
    status: JSON.parse(body).status,
    bytes: body.length,
    ms
  }))
}
