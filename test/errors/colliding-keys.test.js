import t from 'tap'
import { problemFormat } from 'fastify-jsend/problem'
import { buildApp } from '../helpers.js'
import { faultsOf, keysOf, post, reporting } from './faults.js'
import { VALIDATORS } from './heap/validators.js'

const DETAILS = { validationDetails: true }
const PROBLEM = { format: problemFormat }

for (const [name, load] of Object.entries(VALIDATORS)) {
  if (name.endsWith('first fault')) continue

  t.test(`${name} reports a name with a dot beside the nested field that it reads like`, async t => {
    const { object, number, ...setup } = await load()
    const schema = object({ 'a.b': number, a: object({ b: number }), 'c.d': number })
    for (const value of [{ 'a.b': 'x', a: { b: 'x' }, 'c.d': 'x' }, { a: {} }]) {
      for (const options of [{}, DETAILS]) {
        const keys = await keysOf(t, { ...setup, options }, schema, value)
        t.strictSame(keys.sort(), ['["a.b"]', 'a.b', 'c.d'])
      }
      const { errors } = (await post(t, { ...setup, options: PROBLEM }, schema, value)).json()
      t.strictSame(errors.map(({ pointer }) => pointer).sort(), ['#/a.b', '#/a/b', '#/c.d'])
    }
  })
}

const issuesAt = paths => paths.map((path, index) => ({ path, message: `fault ${index}` }))
const told = (t, paths, options) => faultsOf(t, { ...reporting(issuesAt(paths)), options }, {}, {})

t.test('each colliding path gets a key of its own, in any order', async t => {
  for (const keys of [
    { '["a.b"]': ['a.b'], 'a.b': ['a', 'b'] },
    { '["a.b"].c': ['a.b', 'c'], 'a["b.c"]': ['a', 'b.c'], '["a.b.c"]': ['a.b.c'] },
    { 'rows.0["a.b"]': ['rows', 0, 'a.b'], 'rows.0.a.b': ['rows', 0, 'a', 'b'] },
    { body: [], '["body"]': ['body'], '[""]': [''] },
    { 'body["a.b"]': ['body', 'a.b'], 'body.a.b': ['body', 'a', 'b'] },
    { '["a.b"]': ['a.b'], 'a.b': ['a', 'b'], '["[\\"a.b\\"]"]': ['["a.b"]'] }
  ]) {
    for (const entries of [Object.entries(keys), Object.entries(keys).reverse()]) {
      t.strictSame(await told(t, entries.map(([, path]) => path)),
        Object.fromEntries(entries.map(([key], index) => [key, `fault ${index}`])))
    }
  }
})

t.test('with no collision, a key is the dotted path whatever its names hold', async t => {
  t.strictSame(await told(t, [['a.b'], ['a.b'], ['x', '[0]'], ['body'], ['n', 0], ['n', '0']]),
    { 'a.b': 'fault 0', 'x.[0]': 'fault 2', body: 'fault 3', 'n.0': 'fault 4' })
})

t.test('validationMessage gets the key that is sent', async t => {
  const options = { validationMessage: ({ field }) => field }
  t.strictSame(await told(t, [['a.b'], ['a', 'b']], options), { '["a.b"]': '["a.b"]', 'a.b': 'a.b' })
})

t.test("a problem's parameters are told apart too", async t => {
  const app = await buildApp(t, PROBLEM)
  const validatorCompiler = reporting(issuesAt([['a.b'], ['a', 'b']])).compiler
  app.get('/', { schema: { querystring: {} }, validatorCompiler }, () => 1)
  const { errors } = (await app.inject('/')).json()
  t.strictSame(errors.map(({ parameter }) => parameter), ['["a.b"]', 'a.b'])
})

t.test('colliding keys count towards the 100 fields', async t => {
  const paths = Array.from({ length: 60 }, (_, index) => [[`a.${index}`], ['a', index]]).flat()
  for (const options of [{}, DETAILS]) t.equal(Object.keys(await told(t, paths, options)).length, 100)
})

t.test('brackets and their escapes stay within the bounds on a key and on the data', async t => {
  for (const character of ['"', '\0']) {
    const paths = Array.from({ length: 20 }, (_, index) => `${index}${character.repeat(5000)}`)
      .flatMap(name => [[`${name}.b`], [name, 'b']])
    for (const options of [{}, DETAILS]) {
      const data = await told(t, paths, options)
      t.equal(Math.max(...Object.keys(data).map(key => key.length)), 8192)
      t.ok(Buffer.byteLength(JSON.stringify(data)) <= 100_000)
    }
  }
})

t.test('keys that differ only past their greatest length are one field', async t => {
  const long = `.${'"'.repeat(5000)}`
  const data = await told(t, [[long, 'a.b'], [long, 'a', 'b']], DETAILS)
  t.strictSame(Object.values(data).map(details => details.map(({ message }) => message)),
    [['fault 0', 'fault 1']])
})
