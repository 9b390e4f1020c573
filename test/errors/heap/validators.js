// Each supported validator behind one small vocabulary of schemas. A library loads only if used.

/** A validator compiler for a library whose check throws. */
export const catching = check => ({ schema }) => value => {
  try {
    check(schema, value)
    return { value }
  } catch (error) {
    return { error }
  }
}

const typebox = T => ({
  number: T.Number(),
  literal: T.Literal,
  list: T.Array,
  record: value => T.Record(T.String(), value),
  object: T.Object,
  closed: keys => T.Object(keys, { additionalProperties: false }),
  union: T.Union,
  recursive: build => T.Cyclic ? T.Cyclic({ Node: build(T.Ref('Node')) }, 'Node') : T.Recursive(build)
})

async function ajv (allErrors, plugins = [], more = {}) {
  const words = typebox((await import('@sinclair/typebox')).Type)
  const customOptions = { allErrors, removeAdditional: false }
  const object = keys => words.object(keys, more)
  return { ...words, object, server: { ajv: { customOptions, plugins } } }
}

async function zod (compiler) {
  const { z } = await import('zod')
  const recursive = build => {
    const node = build(z.lazy(() => node))
    return node
  }
  const { literal, array: list, object, strictObject: closed, union } = z
  const record = value => z.record(z.string(), value)
  return { number: z.number(), literal, list, record, object, closed, union, recursive, compiler }
}

async function valibot (abortEarly) {
  const v = await import('valibot')
  const recursive = build => {
    const node = build(v.lazy(() => node))
    return node
  }
  const { literal, array: list, object, strictObject: closed, union } = v
  const record = value => v.record(v.string(), value)
  const compiler = catching((schema, value) => v.parse(schema, value, { abortEarly }))
  return { number: v.number(), literal, list, record, object, closed, union, recursive, compiler }
}

async function arkType () {
  const { type } = await import('arktype')
  return {
    number: type.number,
    literal: value => type.unit(value),
    list: item => item.array(),
    record: value => type({ '[string]': value }),
    object: keys => type(keys),
    closed: keys => type({ '+': 'reject', ...keys }),
    union: branches => branches.reduce((all, branch) => all.or(branch)),
    compiler: catching((schema, value) => schema.assert(value))
  }
}

async function yup (abortEarly) {
  const y = await import('yup')
  const recursive = build => {
    const node = build(y.lazy(() => node))
    return node
  }
  const keysFor = (value, schema) => Object.fromEntries(Object.keys(value).map(key => [key, schema]))
  return {
    number: y.number().required(),
    literal: value => y.mixed().oneOf([value]),
    list: y.array,
    record: schema => y.lazy(value => y.object(keysFor(value, schema))),
    object: y.object,
    closed: keys => y.object(keys).noUnknown(),
    // Yup has no unions.
    union: branches => branches.at(-1),
    recursive,
    compiler: catching((schema, value) => schema.validateSync(value, { strict: true, abortEarly }))
  }
}

async function joi (abortEarly) {
  const { default: Joi } = await import('joi')
  return {
    number: Joi.number().required(),
    literal: value => Joi.valid(value),
    list: item => Joi.array().items(item.optional()),
    record: value => Joi.object().pattern(/^/, value),
    object: keys => Joi.object(keys).unknown(),
    closed: keys => Joi.object(keys),
    union: branches => Joi.alternatives(...branches),
    recursive: build => build(Joi.link('#node')).id('node'),
    compiler: ({ schema }) => value => schema.validate(value, { abortEarly })
  }
}

export const VALIDATORS = {
  Ajv: () => ajv(true),
  'Ajv, to the first fault': () => ajv(false),
  'ajv-errors': async () =>
    ajv(true, [(await import('ajv-errors')).default], { errorMessage: { required: 'Needed' } }),
  'TypeBox 0.34': async () => {
    const { Type, TypeBoxValidatorCompiler } = await import('@fastify/type-provider-typebox')
    return { ...typebox(Type), compiler: TypeBoxValidatorCompiler }
  },
  'TypeBox 1': async () => {
    const { Type, TypeBoxValidatorCompiler } = await import('type-provider-typebox-1')
    return { ...typebox(Type), compiler: TypeBoxValidatorCompiler }
  },
  Zod: async () => zod((await import('fastify-type-provider-zod')).validatorCompiler),
  "Zod's own error": () => zod(({ schema }) => value => schema.safeParse(value)),
  Valibot: () => valibot(false),
  'Valibot, to the first fault': () => valibot(true),
  ArkType: arkType,
  Yup: () => yup(false),
  'Yup, to the first fault': () => yup(true),
  Joi: () => joi(false),
  'Joi, to the first fault': () => joi(true)
}
