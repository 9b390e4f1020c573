// The same input under each validator, with the real libraries.
import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import ajvErrors from 'ajv-errors'
import { type } from 'arktype'
import { validatorCompiler as zodCompiler } from 'fastify-type-provider-zod'
import Joi from 'joi'
import t from 'tap'
import { TypeBoxValidatorCompiler as TypeBox1Compiler } from 'type-provider-typebox-1'
import Type1 from 'typebox'
import * as v from 'valibot'
import * as yup from 'yup'
import { z } from 'zod'
import { buildApp } from '../helpers.js'
import { catching } from './heap/validators.js'

const closed = { additionalProperties: false }
const typebox = T => T.Object({
  name: T.String(),
  nick: T.Union([T.Null(), T.String({ minLength: 3 })]),
  size: T.Union([T.Literal('s'), T.Literal('m')]),
  addr: T.Union([T.Null(), T.Object({ zip: T.String(), city: T.String() })]),
  lines: T.Array(T.Object({
    qty: T.Number(),
    pay: T.Union([
      T.Object({ kind: T.Literal('card'), pan: T.String() }),
      T.Object({ kind: T.Literal('bank'), iban: T.String({ minLength: 5 }), bic: T.String() })
    ])
  }))
}, closed)

const zod = z.strictObject({
  name: z.string(),
  nick: z.union([z.null(), z.string().min(3)]),
  size: z.union([z.literal('s'), z.literal('m')]),
  addr: z.union([z.null(), z.object({ zip: z.string(), city: z.string() })]),
  lines: z.array(z.object({
    qty: z.number(),
    pay: z.union([
      z.object({ kind: z.literal('card'), pan: z.string() }),
      z.object({ kind: z.literal('bank'), iban: z.string().min(5), bic: z.string() })
    ])
  }))
})

const valibot = v.strictObject({
  name: v.string(),
  nick: v.union([v.null(), v.pipe(v.string(), v.minLength(3))]),
  size: v.union([v.literal('s'), v.literal('m')]),
  addr: v.optional(v.union([v.null(), v.object({ zip: v.string(), city: v.string() })])),
  lines: v.array(v.object({
    qty: v.number(),
    pay: v.union([
      v.object({ kind: v.literal('card'), pan: v.string() }),
      v.object({ kind: v.literal('bank'), iban: v.pipe(v.string(), v.minLength(5)), bic: v.string() })
    ])
  }))
})

const ark = type({
  '+': 'reject',
  name: 'string',
  nick: 'null | string >= 3',
  size: "'s' | 'm'",
  addr: type({ zip: 'string', city: 'string' }).or('null'),
  lines: type({
    qty: 'number',
    pay: type({ kind: "'card'", pan: 'string' })
      .or({ kind: "'bank'", iban: 'string >= 5', bic: 'string' })
  }).array()
})

const needed = yup.string().required()
const yupPayments = {
  card: yup.object({ pan: needed }), bank: yup.object({ iban: needed.min(5), bic: needed })
}
const yupSchema = yup.object({
  name: needed,
  nick: yup.string().min(3).nullable(),
  size: needed.oneOf(['s', 'm']),
  addr: yup.object({ zip: needed, city: needed }).nullable(),
  lines: yup.array(yup.object({
    qty: yup.number(),
    pay: yup.lazy(pay => yupPayments[pay.kind] ?? yup.object({ kind: needed.oneOf(['card', 'bank']) }))
  }))
}).noUnknown()

const joi = Joi.object({
  name: Joi.string(),
  nick: Joi.alternatives(Joi.valid(null), Joi.string().min(3)),
  size: Joi.alternatives(Joi.valid('s'), Joi.valid('m')),
  addr: Joi.alternatives(Joi.valid(null), Joi.object({ zip: Joi.string(), city: Joi.string() })),
  lines: Joi.array().items(Joi.object({
    qty: Joi.number(),
    pay: Joi.alternatives(
      Joi.object({ kind: Joi.valid('card').required(), pan: Joi.string().required() }),
      Joi.object({ kind: Joi.valid('bank').required(), iban: Joi.string().min(5), bic: Joi.string() })
    )
  }))
}).prefs({ presence: 'required' })

const standard = ({ schema }) => value => ({ error: schema['~standard'].validate(value).issues })
const ajv = (allErrors, plugins = []) =>
  ({ ajv: { customOptions: { allErrors, removeAdditional: false }, plugins } })

const VALIDATORS = {
  Ajv: { schema: typebox(Type), server: ajv(true) },
  'Ajv, to the first fault': { schema: typebox(Type), server: ajv(false), stopsEarly: true },
  'ajv-errors': {
    schema: {
      ...typebox(Type),
      errorMessage: { required: { name: 'Name, please' }, additionalProperties: 'No more' }
    },
    server: ajv(true, [ajvErrors])
  },
  'TypeBox 0.34': { schema: typebox(Type), compiler: TypeBoxValidatorCompiler },
  'TypeBox 1': { schema: typebox(Type1), compiler: TypeBox1Compiler },
  Zod: { schema: zod, compiler: zodCompiler },
  "Zod's own error": { schema: zod, compiler: catching((schema, value) => schema.parse(value)) },
  Valibot: { schema: valibot, compiler: catching(v.parse) },
  'Valibot as a Standard Schema': { schema: valibot, compiler: standard },
  ArkType: { schema: ark, compiler: catching((schema, value) => schema.assert(value)) },
  'ArkType as a Standard Schema': { schema: ark, compiler: standard },
  Yup: {
    schema: yupSchema,
    compiler: catching((schema, value) =>
      schema.validateSync(value, { strict: true, abortEarly: false }))
  },
  'Yup, to the first fault': {
    schema: yupSchema,
    compiler: catching((schema, value) => schema.validateSync(value, { strict: true })),
    stopsEarly: true
  },
  Joi: { schema: joi, compiler: ({ schema }) => value => schema.validate(value, { abortEarly: false }) },
  'Joi, to the first fault': {
    schema: joi, compiler: ({ schema }) => value => schema.validate(value), stopsEarly: true
  }
}

const LINE = { qty: 1, pay: { kind: 'card', pan: '4' } }
const GOOD = { name: 'a', nick: null, size: 's', addr: null, lines: [LINE] }
const paying = pay => ({ lines: [LINE, { qty: 1, pay }] })
const CASES = [
  [{ name: undefined }, ['name']],
  [{ extra: 1 }, ['extra']],
  [{ name: {}, lines: [{ ...LINE, qty: 'x' }] }, ['lines.0.qty', 'name']],
  [{ nick: 'a' }, ['nick']],
  [{ nick: {} }, ['nick']],
  [{ size: 'xl' }, ['size']],
  [{ addr: { city: 'a' } }, ['addr.zip']],
  [{ addr: {} }, ['addr.city', 'addr.zip']],
  [{ addr: 'here' }, ['addr']],
  [paying({ kind: 'bank', iban: 'x', bic: 'b' }), ['lines.1.pay.iban']],
  [paying({ kind: 'bank', iban: 'x', bic: {} }), ['lines.1.pay.bic', 'lines.1.pay.iban']],
  [paying({ kind: 'card' }), ['lines.1.pay.pan']],
  [paying({ kind: 'cash' }), ['lines.1.pay.kind']],
  [paying({}), ['lines.1.pay.kind']]
]

for (const [name, { schema, compiler, server, stopsEarly }] of Object.entries(VALIDATORS)) {
  t.test(name, async t => {
    const app = await buildApp(t, {}, server)
    app.post('/', { schema: { body: schema }, validatorCompiler: compiler }, () => 'accepted')
    const post = async change => (await app.inject().post('/').body({ ...GOOD, ...change })).json()
    t.equal((await post({})).data, 'accepted')

    for (const [change, keys] of CASES) {
      const { status, data } = await post(change)
      const found = Object.keys(data).sort()
      const expected = stopsEarly ? keys.filter(key => key === found[0]) : keys
      t.strictSame([status, found], ['fail', expected], JSON.stringify(change))
    }
    t.match((await post({ nick: 'a' })).data.nick, /3/, 'the length is named')
    t.notMatch((await post({ size: 'xl' })).data.size, /constant|union|anyOf|Invalid input/)
  })
}
