import t from 'tap'
import { endpoint, SuccessSchema } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { failed, ID_ONLY, ok, ROW } from '../helpers.js'
import { dataAt, documentOf, mediaAt, ref } from './documents.js'

const [ONE, TWO] = [{ id: 1 }, { id: 2 }]
const NAMED = { 'x-examples': { one: { summary: 'One', value: ONE } } }
const named = value => ({ one: { summary: 'One', value } })

function documentWith (t, schema, dialect = '3.0', options) {
  return documentOf(t, dialect, app => {
    app.addSchema({ $id: 'Thing', ...ID_ONLY })
    app.addSchema({ $id: 'Own', properties: { status: { enum: ['success'] }, data: {}, meta: {} } })
    app.get('/', { schema }, () => ROW)
  }, options)
}

async function examplesOf (t, response, more) {
  const document = await documentWith(t, { response: { 200: response }, ...more })
  const { schema, ...examples } = mediaAt(document, '/')
  return examples
}

for (const dialect of ['3.0', '3.1']) {
  t.test(`x-examples are wrapped, and stay on the media type, in ${dialect}`, async t => {
    const response = { 200: { ...ID_ONLY, ...NAMED }, 404: { $ref: 'Thing#', ...NAMED } }
    const document = await documentWith(t, { response }, dialect)
    t.strictSame(mediaAt(document, '/').examples, named(ok(ONE)))
    t.strictSame(mediaAt(document, '/', 404).examples, named(failed(ONE)))
    t.strictSame(dataAt(document, '/'), ID_ONLY)
  })
}

t.test('in Swagger 2.0 they are wrapped, and stay on the schema', async t => {
  const document = await documentWith(t, { response: { 200: { ...ID_ONLY, ...NAMED } } }, '2.0')
  t.strictSame(mediaAt(document, '/').schema['x-examples'], named(ok(ONE)))
})

t.test("a schema's one example is the media type's", async t => {
  t.strictSame(await examplesOf(t, { ...ID_ONLY, example: ONE }), { example: ok(ONE) })
  t.strictSame(await examplesOf(t, { ...ID_ONLY, examples: [ONE] }), { example: ok(ONE) })
})

t.test("a schema's several examples get names", async t => {
  t.strictSame(await examplesOf(t, { ...ID_ONLY, examples: [ONE, TWO] }),
    { examples: { example1: { value: ok(ONE) }, example2: { value: ok(TWO) } } })
})

t.test('they are kept beside `produces`', async t => {
  t.strictSame(await examplesOf(t, { ...ID_ONLY, ...NAMED }, { produces: ['application/json'] }),
    { examples: named(ok(ONE)) })
})

t.test("a media type's own examples come before its schema's", async t => {
  const content = { 'application/json': { schema: { ...ID_ONLY, ...NAMED }, example: TWO } }
  t.strictSame(await examplesOf(t, { content }), { example: ok(TWO) })
})

t.test("an envelope's example is not wrapped again", async t => {
  t.strictSame(await examplesOf(t, SuccessSchema(ID_ONLY, { examples: [ok(ONE)] })),
    { example: ok(ONE) })
})

t.test("they are kept beside a reference to an app's own envelope", async t => {
  const response = { 200: { $ref: 'Own#', 'x-examples': named(ok(ONE)) } }
  const document = await documentWith(t, { response }, '3.1', { keepEnvelopes: true })
  t.strictSame(mediaAt(document, '/').examples, named(ok(ONE)))
})

t.test('a response with nothing but examples leaves its data to the entity', async t => {
  const present = entity('Thing').expose('id', { type: 'integer' })
  const document = await documentOf(t, '3.0',
    app => app.get('/', endpoint({ schema: { response: { 200: NAMED } }, present }), () => ROW))
  t.strictSame([dataAt(document, '/'), mediaAt(document, '/').examples], [ref('Thing'), named(ok(ONE))])
})
