// The documents of entities that refer to each other.
import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'
import { ok } from '../helpers.js'
import { admits, dataAt, DIALECTS, documentOf, ref, schemasOf } from '../openapi/documents.js'
import { blockOf, chainOf, ringOf, ringRow, threadOf, times } from './graphs.js'

const UNNAMED = { isNamed: false }
const presenting = (all, more) => app =>
  all.forEach((present, index) => app.get(`/${index}`, endpoint({ present, ...more }), () => null))
const generatedIn = document => Object.keys(schemasOf(document)).filter(name => name.startsWith('_'))

for (const [name, make] of Object.entries({
  'a ring': count => ringOf(count, UNNAMED),
  'pages of a ring': count => ringOf(count, UNNAMED).map(item => pageOf(item)),
  'a oneOf of named members': count => [blockOf(count)],
  'a oneOf of unnamed members': count => [blockOf(count, UNNAMED)],
  'a chain': count => chainOf(count, UNNAMED).slice(0, 1),
  'a diamond': count => chainOf(count, { ...UNNAMED, keys: ['left', 'right'] }).slice(0, 1)
})) {
  t.test(`each further entity adds the same, in ${name}`, async t => {
    const sizeWith = async count =>
      JSON.stringify(await documentOf(t, '3.1', presenting(make(count)))).length
    const [small, medium, large] = [await sizeWith(40), await sizeWith(60), await sizeWith(80)]
    t.ok(large - medium < 1.05 * (medium - small))
  })
}

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`each unnamed entity of a large graph is one component, in ${dialect}`, async t => {
    const ring = ringOf(7, UNNAMED)
    const document = await documentOf(t, dialect, app => {
      presenting(ring)(app)
      app.get('/partial', endpoint({ present: ring[0], fields: true }), () => null)
      app.get('/schema', { schema: { response: { 200: listOf(ring[0]).schema } } }, () => null)
    })
    t.strictSame(generatedIn(document).sort(),
      ['_Entity', '_EntityPartial'].flatMap(name => times(7, index => name + (index + 1))))
    t.strictSame([4, 'text'].map(id => admits(document, '/0', 200, ok(ringRow(id)))), [true, false])
    t.strictSame([4, 'text'].map(id => admits(document, '/schema', 200, ok([ringRow(id)]))),
      [true, false])
    t.strictSame(['/0', '/partial'].map(url => admits(document, url, 200, ok({ b: {} }))), [false, true])
  })
}

t.test("the named entities in a large `.schema` are the document's own", async t => {
  const [First] = ringOf(7)
  const response = { 200: First.schema, 201: Type.Omit(First.schema, ['id']) }
  const document = await documentOf(t, '3.0', app => app.get('/', { schema: { response } }, () => null))
  t.strictSame(dataAt(document, '/'), ref('E0'))
  t.strictSame(Object.keys(schemasOf(document)).filter(name => !name.startsWith('JSend')).sort(),
    times(7, index => `E${index}`))
  t.strictSame([4, 'text'].map(id => admits(document, '/', 201, ok(ringRow(id)))), [true, false])
})

t.test('a page stays in place around a large entity', async t => {
  const document = await documentOf(t, '3.0', presenting([pageOf(ringOf(7, UNNAMED)[0])]))
  t.strictSame(dataAt(document, '/0').properties.items.items, ref('_Entity1'))
})

t.test('a large oneOf is one component, with its discriminator', async t => {
  const document = await documentOf(t, '3.0', presenting([blockOf(33)]))
  t.strictSame(schemasOf(document).K0.properties.replies.items, ref('_Entity1'))
  t.equal(schemasOf(document)._Entity1.discriminator.mapping.k32, ref('K32').$ref)
  t.strictSame([1, 'text'].map(id => admits(document, '/0', 200, ok(threadOf(33, 2, id)))),
    [true, false])
})

t.test('the limits of what stays in place, on which checked-in documents depend', async t => {
  const wide = count => entity().expose('inner',
    entity().expose(Object.fromEntries(times(count, index => [`f${index}`, Type.Integer()]))))
  for (const [make, most] of [[wide, 1000], [blockOf, 32]]) {
    for (const [count, names] of [[most, []], [most + 1, ['_Entity1']]]) {
      t.strictSame(generatedIn(await documentOf(t, '3.1', presenting([make(count)]))), names)
    }
  }
})

t.test('an entity that leads to new ones without end is refused', async t => {
  const tree = () => entity('Tree').expose('next', tree)
  await t.rejects(documentOf(t, '3.0', presenting([tree()])),
    { code: 'FST_JSEND_INVALID_ENTITY', message: /^The entity 'Tree': it leads to more than/ })
})
