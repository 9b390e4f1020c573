import { Type } from '@sinclair/typebox'
import ajvErrors from 'ajv-errors'
import ajvI18n from 'ajv-i18n'
import { type } from 'arktype'
import { validatorCompiler as zodOpenApi } from 'fastify-zod-openapi'
import Joi from 'joi'
import t from 'tap'
import * as v from 'valibot'
import * as y from 'yup'
import { z } from 'zod'
import { endpoint, JSendFail } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { problemFormat } from 'fastify-jsend/problem'
import { buildApp, ID_ONLY, throwing } from '../helpers.js'
import {
  ajv, faultsOf, joi, NOT_LISTED, post, reporting, typebox, typebox1, valibot, zod
} from './faults.js'
import { catching } from './heap/validators.js'

const options = { validationDetails: true }
const ark = { compiler: catching((schema, value) => schema.assert(value)) }
const yup = {
  compiler: catching((schema, value) => schema.validateSync(value, { strict: true, abortEarly: false }))
}
const withMessages = more => ({ server: { ajv: { ...ajv(more).server.ajv, plugins: [ajvErrors] } } })
const object = (properties, more) => ({ type: 'object', properties, ...more })
const detail = (code, message, params = {}) => ({ code, message, params })
const withheld = code => [detail(code, 'is invalid')]
const missing = (name, message = 'is required') =>
  [detail('required', message, { missingProperty: name })]
const details = (t, setup, ...rest) => faultsOf(t, { ...setup, options }, ...rest)
const told = (t, issues) => details(t, reporting(issues), {}, {})
const codes = data => Object.values(data).flat().map(({ code }) => code)
const times = (length, make) => Array.from({ length }, (_, index) => make(index))

t.test('a limit from $data is left out, of the message too', async t => {
  const from = { $data: '1/given' }
  const cases = [
    ['const', 'secret', 'x'], ['const', { a: 'secret' }, 'x'], ['enum', ['secret'], 'x'],
    ['minimum', 77, 1], ['multipleOf', 77, 1], ['minLength', 77, 'x'], ['pattern', 'secret', 'x'],
    ['minimum', 'secret', 1]
  ]
  for (const [keyword, given, a] of cases) {
    const schema = object({ a: { [keyword]: from }, other: { minimum: 77 } })
    t.strictSame(await details(t, ajv({ $data: true }), schema, { given, a }), { a: withheld(keyword) })
  }
})

t.test('$data is also found under `dependencies`, and in a limit of ajv-formats', async t => {
  const hidden = object({}, { dependencies: { b: object({ a: { const: { $data: '1/b' } } }) } })
  t.strictSame(await details(t, ajv({ $data: true }), hidden, { a: 1, b: 'secret' }),
    { a: withheld('const') })
  const dated = object({ a: { type: 'string', format: 'date', formatMinimum: { $data: '1/b' } } })
  t.strictSame(await details(t, ajv({ $data: true }), dated, { a: '2001-01-01', b: '2002-02-02' }),
    { a: withheld('custom') })
})

t.test('the limits of a shared schema and of headers are sent', async t => {
  const app = await buildApp(t, options)
  app.addSchema({ $id: 'n', type: 'integer', minimum: 2 })
  const schema =
    { querystring: object({ n: { $ref: 'n' } }), headers: object({}, { required: ['X-A'] }) }
  app.get('/', { schema }, () => 1)
  t.match((await app.inject('/?n=1')).json().data.n, [{ params: { limit: 2 } }])
  t.strictSame((await app.inject('/')).json().data, { 'x-a': missing('x-a') })
})

t.test('a reference of Joi or Yup is left out', async t => {
  const body = { a: 1, b: 77 }
  const ofJoi = async a => (await details(t, joi(), Joi.object({ a, b: Joi.any() }), body)).a
  t.strictSame(await ofJoi(Joi.number().min(Joi.ref('b'))),
    [detail('minimum', '"a" must be greater than or equal to ref:b')])
  t.strictSame(await ofJoi(Joi.valid(Joi.ref('b'))), [detail('const', '"a" must be [ref:b]')])
  t.strictSame(await ofJoi(Joi.valid(2, Joi.ref('b'))),
    [detail('enum', '"a" must be one of [2, ref:b]')])

  const ofYup = async a => (await details(t, yup, y.object({ a, b: y.number() }), body)).a
  t.strictSame(await ofYup(y.number().min(y.ref('b'))), withheld('minimum'))
  t.strictSame(await ofYup(y.number().oneOf([y.ref('b')])), withheld('const'))
  t.strictSame(await ofYup(y.number().when('b', ([b], it) => it.min(b))), withheld('minimum'))
  t.strictSame(await ofYup(y.number().when('b', ([b], it) => it.oneOf([b, 2]))), withheld('enum'))
})

t.test("under Yup's `when` and `lazy`, what the schema does not have by itself is left out", async t => {
  const when = (schema, build) => schema.when('b.c', ([c], it) => build(it, c))
  const cases = [
    ['enum', when(y.string(), (it, c) => it.oneOf(c)), 'x', ['secret', 'k']],
    ['not', when(y.string(), (it, c) => it.notOneOf(c)), 'k', ['secret', 'k']],
    ['minimum', when(y.number(), (it, c) => it.min(c + 1)), 1, 77],
    ['minLength', when(y.string(), (it, c) => it.length(c)), 'x', 77],
    ['pattern', when(y.string(), (it, c) => it.matches(RegExp(c))), 'x', 'secret'],
    ['custom', when(y.string(), (it, c) => it.matches(RegExp(c), { name: 'own' })), 'x', 'secret'],
    ['minimum', when(y.array(), (it, c) => it.of(y.number().min(c))), [1], 77],
    ['minimum', y.lazy(({ n }) => y.object({ m: y.number().min(n) })), { m: 1, n: 77 }],
    ['const', y.lazy(value => y.string().oneOf([`${value}!`])), 'secret'],
    ['minItems', y.lazy(([n]) => y.tuple(times(n, () => y.mixed()))), [77]]
  ]
  for (const [code, schema, a, c] of cases) {
    const data = await details(t, yup, y.object({ a: schema, b: y.mixed() }), { a, b: { c } })
    t.strictSame(Object.values(data), [withheld(code)], code)
  }
})

t.test("a limit that Yup's schema has outside its `when` is sent", async t => {
  const a = y.array(y.number().min(5)).when('b', (_, it) => it.required())
  t.match(await details(t, yup, y.object({ a }), { a: [1] }), { 'a.0': [{ params: { limit: 5 } }] })
})

t.test("Joi's defaults are known however labels are wrapped", async t => {
  const keys = { a: Joi.string().pattern(/^x/), b: Joi.any().required() }
  for (const label of [false, '[]', "'"]) {
    const schema = Joi.object(keys).prefs({ errors: { wrap: { label } } })
    t.strictSame(await details(t, joi(), schema, { a: 'secret' }),
      { a: [detail('pattern', 'must match pattern "^x"', { pattern: '^x' })], b: missing('b') })
  }
})

t.test('under Zod, a value of the wrong type has no fault of length', async t => {
  const schema = z.object({ a: z.string().min(2), b: z.array(z.any()).min(1), c: z.string().max(1) })
  const body = { a: ['x'], b: '', c: { length: 2 } }
  for (const setup of [zod, { compiler: zodOpenApi }]) {
    t.strictSame(codes(await details(t, setup, schema, body)), ['type', 'type', 'type'])
  }
})

t.test('a missing field that Zod coerces is `required`', async t => {
  const schema = z.object({ a: z.coerce.number(), b: z.coerce.date(), c: z.coerce.number() })
  t.strictSame(codes(await details(t, zod, schema, { c: 'x' })), ['required', 'required', 'type'])
})

t.test('shared schemas are searched only for a code that is read, and once a request', async t => {
  const searches = async (validationMessage, body) => {
    const app = await buildApp(t, { validationMessage }, ajv().server)
    app.post('/', { schema: { body } }, () => 1)
    await app.ready()
    const calls = t.capture(app, 'getSchemas', app.getSchemas)
    t.equal((await app.inject().post('/').body({ a: 1, b: 1 })).statusCode, 400)
    return calls().length
  }
  const limits = object({ a: { minimum: 2 }, b: { minimum: 3 } })
  const hidden = object({}, { dependencies: { a: limits } })
  t.equal(await searches(issue => issue.message, hidden), 0)
  t.equal(await searches(issue => issue.code, hidden), 1)
  t.equal(await searches(issue => issue.code, limits), 0)
})

t.test("the issue's code and ajvError can be copied and changed", async t => {
  const validationMessage = issue => {
    issue.ajvError.message = 'Mine'
    issue.code += '!'
    const { code, ajvError } = { ...issue }
    return `${code} ${ajvError.message}`
  }
  t.strictSame(await faultsOf(t, { options: { validationMessage } }, { type: 'array' }, {}),
    { body: 'type! Mine' })
})

t.test('a problem has a fault, and ends before 100,000 bytes with its pointers encoded', async t => {
  const cases = [
    times(30, index => ({ path: [index + '漢'.repeat(8000)] })),
    times(100, index => ({ path: [index + ' '.repeat(900)] })),
    [{ path: ['漢'.repeat(9000)], message: '\0'.repeat(9000) }]
  ]
  for (const issues of cases) {
    const response = await post(t, { ...reporting(issues), options: { format: problemFormat } }, {}, {})
    t.ok(response.json().errors.length > 0)
    t.ok(response.rawPayload.length <= 100_000)
  }
})

t.test("a problem's parameter is not encoded, and counts as it is", async t => {
  const app = await buildApp(t, { format: problemFormat })
  const issues = times(3, index => ({ path: [index + '漢'.repeat(8000)] }))
  app.get('/', { schema: { querystring: {} }, validatorCompiler: reporting(issues).compiler }, () => 1)
  t.equal((await app.inject('/')).json().errors.length, 3)
})

t.test("a check of the app's own is `custom`, with its message and none of its params", async t => {
  const params = { limit: 77, issue: 'secret' }
  const own = { keyword: 'own', validate: () => false, error: { message: 'Mine' } }
  const cases = [
    [ajv({ keywords: [own] }), object({ a: { own: true } })],
    [zod, z.object({ a: z.string().refine(() => false, { message: 'Mine', params }) })],
    [zod, z.object({ a: z.string().startsWith('x', 'Mine') })],
    [valibot(), v.object({ a: v.pipe(v.string(), v.check(() => false, 'Mine')) })],
    [valibot(), v.object({ a: v.pipe(v.string(), v.minValue('z', 'Mine')) })],
    [ark, type({ a: type.string.narrow((_, context) => context.reject({ message: 'Mine' })) })],
    [ark, type({ a: type('Date').configure({ message: 'Mine' }) })],
    [joi(), Joi.object({ a: Joi.any().custom((_, helpers) => helpers.message('Mine', params)) })],
    [yup, y.object({ a: y.string().test({ name: 'own', message: 'Mine', params, test: () => false }) })],
    [reporting([{ instancePath: '/a', message: 'Mine' }]), {}],
    [reporting([{ path: ['a'], message: 'Mine', params }]), {}]
  ]
  for (const [setup, schema] of cases) {
    t.strictSame(await details(t, setup, schema, { a: 'secret' }), { a: [detail('custom', 'Mine')] })
  }
})

t.test("the app's message for a known rule is kept, and is not offered for translation", async t => {
  const cases = [
    [withMessages(), object({ a: { pattern: '^x', errorMessage: 'Mine' } })],
    [zod, z.object({ a: z.string().regex(/^x/, 'Mine') })],
    [{ compiler: zodOpenApi }, z.object({ a: z.string().regex(/^x/, 'Mine') })],
    [valibot(), v.object({ a: v.pipe(v.string(), v.regex(/^x/, 'Mine')) })],
    [ark, type({ a: type(/^x/).configure({ message: 'Mine' }) })],
    [joi(), Joi.object({ a: Joi.string().pattern(/^x/).message('Mine') })],
    [yup, y.object({ a: y.string().matches(/^x/, 'Mine') })]
  ]
  const validationMessage = ({ code, ajvError, message }) => `${code} ${ajvError} ${message}`
  for (const [setup, schema] of cases) {
    t.strictSame(await details(t, setup, schema, { a: 'b' }),
      { a: [detail('pattern', 'Mine', { pattern: '^x' })] })
    t.strictSame(await faultsOf(t, { ...setup, options: { validationMessage } }, schema, { a: 'b' }),
      { a: 'pattern undefined Mine' })
  }
})

t.test('ajvError is translated alike under every validator', async t => {
  const validationMessage = ({ ajvError }) => {
    ajvI18n.de([ajvError])
    return ajvError.message
  }
  const json = Type.Object({ a: Type.String({ minLength: 2 }) })
  const cases = [
    [ajv(), json], [typebox, json], [zod, z.object({ a: z.string().min(2) })],
    [valibot(), v.object({ a: v.pipe(v.string(), v.minLength(2)) })], [ark, type({ a: 'string >= 2' })],
    [joi(), Joi.object({ a: Joi.string().min(2) })], [yup, y.object({ a: y.string().min(2) })]
  ]
  for (const [setup, schema] of cases) {
    t.strictSame(await faultsOf(t, { ...setup, options: { validationMessage } }, schema, { a: 'b' }),
      { a: 'darf nicht kürzer als 2 Zeichen sein' })
  }
  const unique = { type: 'array', uniqueItems: true }
  t.match(await faultsOf(t, { options: { validationMessage } }, unique, [1, 1]), { body: /#0 und #1/ })
})

t.test("the issue keeps the validator's own keyword and params", async t => {
  const validationMessage = ({ code, keyword, params }) => [code, keyword, params]
  t.strictSame(await faultsOf(t, { ...zod, options: { validationMessage } },
    z.array(z.any()).min(1), []),
  { body: ['minItems', 'too_small', { origin: 'array', minimum: 1, inclusive: true }] })
})

t.test('validationMessage rewords each detail, and must give it a string', async t => {
  const validationMessage = ({ code }) => code === 'pattern' ? { id: 1 } : code
  const setup = { ...ajv(), options: { ...options, validationMessage } }
  const { a } = await faultsOf(t, setup, object({ a: { minLength: 2, pattern: 'x' } }), { a: 'b' })
  t.strictSame(a.map(({ message }) => message), ['minLength', 'must match pattern "x"'])
})

t.test('a default message that quotes the value is kept without the option', async t => {
  const schema = v.object({ a: v.number() })
  t.match(await faultsOf(t, valibot(), schema, { a: 'secret' }), { a: /secret/ })
  t.strictSame(await details(t, valibot(), schema, { a: 'secret' }),
    { a: [detail('type', 'must be number', { type: 'number' })] })
})

t.test('Yup does not quote the value of a labelled field, or of the whole body', async t => {
  const said = [detail('type', 'must be array', { type: 'array' })]
  t.strictSame(await details(t, yup, y.array(), { a: 'secret' }), { body: said })
  t.strictSame(await details(t, yup, y.object({ a: y.array().label('A') }), { a: 'secret' }),
    { a: said })
})

t.test("Joi's pattern does not quote the value when labels are off", async t => {
  const schema =
    Joi.object({ a: Joi.string().pattern(/^x/, 'name') }).prefs({ errors: { label: false } })
  t.strictSame(await details(t, joi(), schema, { a: 'secret' }),
    { a: [detail('pattern', 'must match pattern "^x"', { pattern: '^x' })] })
})

t.test('faults that ArkType 2 joins and quotes are told apart, without the value', async t => {
  const fault = (code, rule, expected) => ({
    code,
    rule,
    expected,
    data: 77,
    path: ['a'],
    propString: 'a',
    message: `a must be ${expected} (was 77)`
  })
  const errors = [fault('divisor', 2, 'even'), fault('max', 5, 'at most 5')]
  t.strictSame(await told(t, [{ ...fault('intersection'), errors }]), {
    a: [
      detail('multipleOf', 'must be multiple of 2', { multipleOf: 2 }),
      detail('maximum', 'must be <= 5', { comparison: '<=', limit: 5 })
    ]
  })
})

t.test('ajv-errors keeps the codes of the faults that its message replaces', async t => {
  const schema = object({ a: { minLength: 2, pattern: 'x', errorMessage: 'Both' } }, {
    required: ['b', 'c'],
    additionalProperties: false,
    errorMessage: { required: 'Needed', additionalProperties: 'No more' }
  })
  t.strictSame(await details(t, withMessages({ removeAdditional: false }), schema, { a: 'b', d: 1 }), {
    a: [detail('minLength', 'Both', { limit: 2 }), detail('pattern', 'Both', { pattern: 'x' })],
    b: missing('b', 'Needed'),
    c: missing('c', 'Needed'),
    d: [detail('additionalProperties', 'No more')]
  })
  const whole = object({ a: { minLength: 2 } }, { errorMessage: 'Bad' })
  t.strictSame(await details(t, withMessages(), whole, { a: 'b' }), { body: [detail('custom', 'Bad')] })
})

t.test("Ajv's discriminator is an enum or a missing field, without the tag that was sent", async t => {
  const oneOf = [{ const: 'x' }, { enum: ['y'] }].map(k => object({ k }))
  const schema = object({ k: { type: 'string' } }, { discriminator: { propertyName: 'k' }, oneOf })
  schema.oneOf.forEach(branch => { branch.required = ['k'] })
  t.strictSame(await details(t, ajv({ discriminator: true }), schema, { k: 'secret' }),
    { k: [detail('enum', NOT_LISTED, { allowedValues: ['x', 'y'] })] })
  t.strictSame(await details(t, ajv({ discriminator: true }), schema, {}), { k: missing('k') })
})

t.test('a missing dependency is `required`', async t => {
  const schema = object({}, { dependencies: { a: ['b'] } })
  const peers = Joi.object({ a: Joi.any(), b: Joi.any() }).with('a', 'b')
  for (const [setup, body] of [[ajv(), schema], [typebox1, schema], [joi(), peers]]) {
    t.strictSame(await details(t, setup, body, { a: 1 }), { b: missing('b') })
  }
})

t.test('a refused key is `propertyNames`, with no params', async t => {
  const cases = [
    [ajv(), object({}, { propertyNames: { maxLength: 1 } })],
    [zod, z.record(z.string().max(1), z.any())],
    [valibot(), v.record(v.pipe(v.string(), v.maxLength(1)), v.any())]
  ]
  for (const [setup, schema] of cases) {
    const { ab } = await details(t, setup, schema, { ab: 1 })
    t.strictSame(ab.map(({ code, params }) => [code, params]), [['propertyNames', {}]])
  }
})

t.test('rarer faults have their keywords', async t => {
  const [a, b] = [{ a: Type.Number() }, { b: Type.Number() }].map(keys => Type.Object(keys))
  const cases = [
    ['anyOf', ajv(), Type.Union([a, b]), {}],
    ['anyOf', typebox, Type.Union([a, b]), {}],
    ['anyOf', zod, z.union([z.object({ a: z.number() }), z.object({ b: z.number() })]), {}],
    ['anyOf', zod, z.union([]), {}],
    ['anyOf', valibot(), v.union([v.object({ a: v.number() }), v.object({ b: v.number() })]), {}],
    ['anyOf', ark, type({ a: 'number' }).or({ b: 'number' }), {}],
    ['oneOf', zod, z.xor([z.any(), z.any()]), {}],
    ['additionalItems', ajv(), Type.Tuple([Type.Any()]), [1, 2], 'maxItems'],
    ['not', ajv(), object({ a: false }), { a: 1 }],
    ['not', typebox, Type.Not(a), { a: 1 }],
    ['required', typebox, Type.Intersect([a, a]), {}, 'allOf'],
    ['pattern', typebox, Type.Array(Type.RegExp(/x/)), ['a']],
    ['pattern', typebox1, { type: 'array', items: { pattern: /x/ } }, ['a']],
    ['custom', typebox, Type.Array(Type.BigInt()), [1]],
    ['custom', reporting([{ instancePath: '', message: 'Expected something else' }]), {}, {}],
    ['custom', reporting([{ code: 'required', propString: '', path: [], message: 'Gone' }]), {}, {}],
    ['custom', joi(), Joi.array().items(Joi.date().min('2002-02-02')), ['2001-01-01']],
    ['minimum', yup, y.tuple([y.number().min(1)]), [0]],
    ['type', valibot(), v.array(v.nullable(v.union([v.number(), v.object({ a: v.number() })]))),
      [{ a: '' }]],
    ['anyOf', ark, type('number % 2').or('number % 3').array(), [1]],
    ['anyOf', ark, type({ a: 'number' }).or({ b: 'number' }).array(), [{ a: '', b: '' }]],
    ['type', ark, type({ a: 'number.integer', b: type.string.narrow(() => true) }), { a: '', b: '' }],
    ['required', yup, y.object({ ['k'.repeat(9000)]: y.mixed().required() }), {}],
    ['maximum', zod, z.array(z.int()), [1e20]],
    ['type', zod, z.preprocess(() => ({ a: 1 }), z.object({ a: z.string() })), {}],
    ['required', zod, z.object({ a: z.string('Mine') }), {}],
    ['type', zod, z.array(z.union([z.literal('x'), z.number()])), [{}]],
    ['type', zod, z.object({ a: z.number().meta({ id: 'n' }), b: z.any().meta({ id: 'n' }) }),
      { a: '', b: 1 }]
  ]
  for (const [code, setup, schema, value, other = code] of cases) {
    t.strictSame(new Set(codes(await details(t, setup, schema, value))), new Set([code, other]), code)
  }
})

t.test('faults are still told when the schema that found them is not the route\'s', async t => {
  const checking = (check, schema) => ({ compiler: catching((_, value) => check(schema, value)) })
  const ofZod = checking((schema, value) => schema.parse(value), z.array(z.number()))
  t.strictSame(codes(await details(t, ofZod, {}, ['a'])), ['type'])
  const ofYup = checking((schema, value) => schema.validateSync(value), y.array().length(2))
  t.strictSame(await details(t, ofYup, {}, ['a']), { body: withheld('custom') })
  const ofValibot = { compiler: () => catching(v.parse)({ schema: v.array(v.number()) }) }
  t.strictSame(codes(await details(t, ofValibot, {}, ['a'])), ['type'])
})

t.test('a fault that cannot be read is `custom`, and says nothing', async t => {
  t.strictSame(await told(t, [{ code: 'invalid_value', path: [], message: 'secret' }]),
    { body: withheld('custom') })
})

t.test('a field has at most 20 details, and none twice', async t => {
  const issues = times(1000, index => ({ path: ['a'], message: `${index}` }))
  t.strictSame((await told(t, issues)).a, times(20, index => detail('custom', `${index}`)))
  t.strictSame(await told(t, [issues[0], issues[0]]), { a: [detail('custom', '0')] })
  const joined = { code: 'intersection', propString: 'a', path: ['a'], errors: issues }
  t.equal((await told(t, [joined])).a.length, 20)
})

t.test('there are at most 100 fields, and the last has all its details', async t => {
  const issues = times(400, index => ({ path: [`k${index >> 1}`], message: `${index}` }))
  t.strictSame(Object.values(await told(t, issues)).map(list => list.length), times(100, () => 2))
})

t.test('details end before 100,000 bytes', async t => {
  const issueAt = index => ({ path: [`k${index >> 3}`], message: '€'.repeat(3000 + index) })
  const data = await told(t, times(99, issueAt))
  t.equal(codes(data).length, 11)
  t.ok(Buffer.byteLength(JSON.stringify(data)) <= 100_000)
})

t.test('one detail fits even if each of its characters is escaped', async t => {
  const text = '\0'.repeat(20_000)
  const cut = `${text.slice(0, 8191)}…`
  const params = { pattern: 'p'.repeat(4000) }
  t.strictSame(await told(t, [{ keyword: 'pattern', path: [text, 'b'], message: text, params }]),
    { [cut]: [detail('pattern', cut)] })
})

t.test('params past 4,096 bytes are left out whole', async t => {
  for (const length of [1000, 5000]) {
    const schema = object({ a: { enum: times(length, index => `value ${index}`) } })
    t.strictSame(await details(t, ajv(), schema, { a: 'x' }), { a: [detail('enum', NOT_LISTED)] })
  }
})

t.test('a field named __proto__ is a key like any other', async t => {
  t.strictSame(Object.keys(await told(t, [{ path: ['__proto__'] }])), ['__proto__'])
})

t.test('paging, cursors and include answer with details', async t => {
  const app = await buildApp(t, options)
  await app.register(paginationPlugin)
  const Item = entity().expose('id', Type.Integer(), { optIn: true })
  app.get('/', endpoint({ present: pageOf(Item) }), (_, reply) => reply.paginate([]))
  app.get('/cursor', (_, reply) => reply.paginateByCursor({ by: ID_ONLY, load: () => [] }))
  const data = async url => (await app.inject(url)).json().data
  t.strictSame(await data('/?page=0&per_page=x'), {
    per_page: [detail('type', 'must be integer', { type: 'integer' })],
    page: [detail('minimum', 'must be >= 1', { comparison: '>=', limit: 1 })]
  })
  t.strictSame(await data('/cursor?cursor=x'),
    { cursor: [detail('format', 'is not a cursor of this list', { format: 'cursor' })] })
  t.strictSame(await data('/?include=x'),
    {
      include: [detail('enum', "has the unknown name 'x'. Allowed here: id",
        { allowedValues: ['id'] })]
    })
})

t.test('a refused body is a detail that does not quote it', async t => {
  const refusal = async error => {
    const app = await buildApp(t, options)
    app.get('/', throwing(Object.assign(error, { statusCode: 400 })))
    return (await app.inject('/')).json().data
  }
  const said = message => ({ body: [detail('custom', message)] })
  t.strictSame(await refusal(await new Response('secret').json().catch(error => error)),
    said('Body is not valid JSON'))
  t.strictSame(await refusal({ code: 'FST_ERR_CTP_X', message: 'Unsupported Media Type: secret' }),
    said('Unsupported Media Type'))
  t.strictSame(await refusal(new SyntaxError('Mine')), said('Mine'))
})

t.test('checkOutput takes details in place of messages, as the document does', async t => {
  const statusOf = async (options, data) => {
    const app = await buildApp(t, { checkOutput: true, ...options })
    app.get('/', endpoint({}), throwing(new JSendFail(data)))
    return (await app.inject('/')).statusCode
  }
  const data = { a: [detail('custom', 'Mine')] }
  t.equal(await statusOf(options, data), 400)
  t.equal(await statusOf(options, { a: 'Mine' }), 500)
  t.equal(await statusOf({ ...options, clientErrors: 'fail' }, { message: 'Mine' }), 400)
  t.equal(await statusOf(options, { a: [{ code: 'custom', message: 'Mine' }] }), 500)
  t.equal(await statusOf({}, data), 500)
})

t.test('a format that lists faults gets each with its path, with or without details', async t => {
  const lists = []
  const fail = data => {
    lists.push([data, data[Symbol.for('fastify-jsend.faults')]])
    return {}
  }
  const forms = { success: fail, fail, error: fail }
  const schemas = { success: Object, fail: Object, error: Object }
  const format = { ...forms, schemas, [Symbol.for('fastify-jsend.listsFaults')]: true }
  const schema = y.object({ a: y.array(y.object({ 'b.c': y.string().min(2, 'One').email('Two') })) })
  for (const validationDetails of [false, true]) {
    await faultsOf(t, { ...yup, options: { format, validationDetails } }, schema,
      { a: [{ 'b.c': 'x' }] })
  }
  const both = [detail('minLength', 'One', { limit: 2 }), detail('format', 'Two', { format: 'email' })]
  const faults = both.map(fault => ({ part: 'body', path: ['a', '0', 'b.c'], ...fault }))
  t.strictSame(lists, [[{ 'a.0.b.c': 'One' }, faults], [{ 'a.0.b.c': both }, faults]])
})
