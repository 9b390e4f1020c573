import { deepStrictEqual } from 'node:assert'
import t from 'tap'
import * as root from 'fastify-jsend'
import * as subpath from 'fastify-jsend/envelope'

const { success, fail, error, rawJson, stringify } = subpath
const INVALID = { code: 'FST_JSEND_INVALID_ARGUMENT' }

t.test('the root and the subpath export the same builders', async t => {
  for (const name of Object.keys(subpath)) t.equal(root[name], subpath[name], name)
})

t.test('envelopes are plain values with their keys in order', async t => {
  for (const [envelope, text] of [
    [success({ a: 1 }), '{"status":"success","data":{"a":1}}'],
    [success(), '{"status":"success","data":null}'],
    [fail(), '{"status":"fail","data":null}'],
    [fail(false), '{"status":"fail","data":false}'],
    [error('"x"\n'), '{"status":"error","message":"\\"x\\"\\n"}'],
    [error('x', { data: null, code: 0 }), '{"status":"error","message":"x","code":0,"data":null}']
  ]) {
    t.equal(stringify(envelope), text)
    t.equal(JSON.stringify(envelope), text)
    t.doesNotThrow(() => deepStrictEqual(envelope, JSON.parse(text)))
  }
})

t.test('data with no JSON form is null, so the envelope stays whole', async t => {
  t.equal(stringify(success(() => {})), '{"status":"success","data":null}')
  t.equal(stringify(fail(Symbol('x'))), '{"status":"fail","data":null}')
})

t.test('rawJson is spliced in unparsed', async t => {
  t.equal(
    stringify(success(rawJson('\uFEFF{"id": 12345678901234567890}\r\n'))),
    '{"status":"success","data":{"id": 12345678901234567890}}'
  )
  t.equal(stringify(success({ a: rawJson('[1]') })), '{"status":"success","data":{"a":[1]}}')
})

t.test('misuse names its cause', async t => {
  t.throws(() => error('x', { code: 'E1' }), { ...INVALID, message: /code must be an integer.*E1/ })
  t.throws(() => error('x', { code: 1.5 }), INVALID)
  t.throws(() => error(new Error('x')), { ...INVALID, message: /message must be a string/ })
  for (const text of ['', ' ', undefined, {}]) t.throws(() => rawJson(text), INVALID)
})
