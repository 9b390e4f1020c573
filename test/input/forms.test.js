// Forms are text, so an input converts their values.
import formBody from '@fastify/formbody'
import multipart from '@fastify/multipart'
import { Type } from '@sinclair/typebox'
import qs from 'qs'
import t from 'tap'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'
import { Flag, inputOf, Int, NewPost, posting, Text } from './fixtures.js'

const FORM = { 'content-type': 'application/x-www-form-urlencoded; charset=UTF-8' }
const withForms = options => ({ setUp: app => app.register(formBody, options) })
const ABSENT = Symbol('absent')
const Day = Type.String({ format: 'date' })

t.test('a value gets the type of its schema', async t => {
  const Size = Type.Union([Type.Literal('all'), Int])
  for (const [spec, text, value] of [
    [Int, 'v=+12+', 12], [Type.Number(), 'v=-1.5e1', -15], [z.number(), 'v=.5', 0.5],
    [Flag, 'v=on', true], [Flag, 'v=False', false], [Flag, 'v=1', true],
    [Text, 'v=12', '12'], [Text, 'v=', ''], [{}, 'v=1', '1'], [{}, 'v=', ''],
    [Size, 'v=all', 'all'], [Size, 'v=3', 3], [{ enum: [1, 2] }, 'v=2', 2], [{ enum: [''] }, 'v=', ''],
    [Type.Union([Text, Int]), 'v=3', '3'], [Type.RegExp(/^\d$/i), 'v=3', '3'],
    [Type.Array(Int), 'v=1', [1]], [Type.Array(Int), 'v=1&v=&v=2', [1, 2]], [Type.Array(Text), 'v=', []],
    [Type.Tuple([Int, Text]), 'v=1&v=1', [1, '1']], [z.array(z.int()).nullable(), 'v=1', [1]],
    [Int, 'v=', ABSENT], [Day, 'v=', ABSENT], [Type.RegExp(/a/i), 'v=', ABSENT],
    [Type.Union([Day, Type.Null()]), 'v=', null], [{ ...Int, nullable: true }, 'v=', null]
  ]) {
    const post = await posting(t, inputOf(spec, { optional: true }), withForms())
    t.strictSame(await post(text, FORM), { body: value === ABSENT ? {} : { v: value } }, text)
  }
})

t.test('what is no such value is refused by name', async t => {
  for (const [spec, text, data] of [
    [Int, 'v=0x10', { v: 'must be integer' }], [Int, 'v=1.5', { v: 'must be integer' }],
    [Type.Number(), 'v=1,5', { v: 'must be number' }], [Type.Number(), 'v=NaN', { v: 'must be number' }],
    [Int, 'v=+', { v: 'must be integer' }], [Int, 'v=', { v: 'is required' }],
    [Flag, 'v=maybe', { v: 'must be boolean' }], [Text, 'v=a&v=b', { v: 'must be string' }],
    [Text, 'v=a&w=', { w: 'is not allowed' }],
    [Text, 'v=a&__proto__=1', { ['__proto__']: 'is not allowed' }]
  ]) {
    const post = await posting(t, inputOf(spec), withForms())
    t.strictSame(await post(text, FORM), [400, data], text)
  }
})

t.test("a nested parser's objects are converted too, under a root", async t => {
  const Line = entity('Line').expose({ count: Int }).input('NewLine').accept('count')
  const input = NewPost.accept('lines', { schema: listOf(Line) }).root('post')
  const post = await posting(t, input, withForms({ parser: qs.parse }))
  const text = 'post[title]=1&post[subtitle]=&post[published_at]=&post[lines][0][count]=2&post[id]=3'
  t.strictSame(await post(text, FORM),
    { body: { title: '1', subtitle: '', publishedAt: null, lines: [{ count: 2 }], tags: [] } })
})

t.test("a field named `fields` is no multipart's part", async t => {
  const post = await posting(t, inputOf({}), withForms({ parser: qs.parse }))
  t.strictSame(await post('v[fields][a]=1&v[fieldname]=a', FORM),
    { body: { v: { fields: { a: '1' }, fieldname: 'a' } } })
})

t.test('a parser that nests without end meets the limit', async t => {
  const Tree = Type.Recursive(Self => Type.Array(Self))
  const parser = () => ({ v: JSON.parse('['.repeat(50_000) + ']'.repeat(50_000)) })
  const post = await posting(t, inputOf(Tree), withForms({ parser }))
  t.strictSame(await post('v', FORM), [400, { v: 'must NOT be nested deeper than 100 levels' }])
  t.strictSame(await (await posting(t, inputOf(Tree), withForms()))('v=a', FORM),
    [400, { 'v.0': 'must be array' }])
})

function formOf (...entries) {
  const form = new FormData()
  for (const entry of entries) form.append(...entry)
  return form
}

const Upload = entity().expose({ count: Int, sizes: Type.Array(Int), note: Text }).input('Upload')
  .accept(['count', 'sizes']).accept('note', { optional: true })
  .accept('file', { schema: Type.String({ format: 'binary' }), optional: true })
const withParts = options => ({ setUp: app => app.register(multipart, options) })

t.test('multipart fields are read in both ways of attaching them', async t => {
  for (const attachFieldsToBody of [true, 'keyValues']) {
    const post = await posting(t, Upload, withParts({ attachFieldsToBody }))
    const fields = [['count', '2'], ['sizes', '3'], ['sizes', '4']]
    t.strictSame(await post(formOf(...fields)), { body: { count: 2, sizes: [3, 4] } })
    t.strictSame(await post(formOf(...fields, ['note', new Blob(['x'])], ['role', 'admin'],
      ['file', 'a'])),
    [400, { note: 'must be string', file: 'must be a file', role: 'is not allowed' }])
    const { body: { file } } = await post(formOf(...fields, ['file', new Blob(['text'])]))
    t.equal(String(Buffer.isBuffer(file) ? file : await file.toBuffer()), 'text')
    t.notOk('fields' in file, 'a file does not bring the other parts along')
  }
})

t.test('a field that was cut short is refused, and so are parts that were not attached', async t => {
  const form = formOf(['count', '2'], ['sizes', '3'], ['note', 'longer'])
  const post = await posting(t, Upload,
    withParts({ attachFieldsToBody: true, limits: { fieldSize: 3 } }))
  t.strictSame(await post(form), [400, { note: 'is too long' }])
  const detached = await posting(t, Upload, withParts())
  t.strictSame(await detached(form), [400, { body: 'must be object' }])
  t.match(detached.app.warnings(), [{ code: 'FST_JSEND_FORM_NOT_ATTACHED' }])
})
