import { TypeBoxValidatorCompiler } from '@fastify/type-provider-typebox'
import { validatorCompiler as zodCompiler } from 'fastify-type-provider-zod'
import { TypeBoxValidatorCompiler as TypeBox1Compiler } from 'type-provider-typebox-1'
import * as v from 'valibot'
import { buildApp } from '../helpers.js'

export const NOT_LISTED = 'must be equal to one of the allowed values'

export const ajv = more => ({
  server: { ajv: { customOptions: { allErrors: true, strictTypes: false, ...more } } }
})
export const typebox = { compiler: TypeBoxValidatorCompiler }
export const typebox1 = { compiler: TypeBox1Compiler }
export const zod = { compiler: zodCompiler }
export const valibot = config =>
  ({ compiler: ({ schema }) => value => v.parseAsync(schema, value, config) })
export const joi = (abortEarly = false) =>
  ({ compiler: ({ schema }) => value => schema.validate(value, { abortEarly }) })
export const reporting = error => ({ compiler: () => () => ({ error }) })

export async function post (t, { compiler, server, options }, body, value) {
  const app = await buildApp(t, options, { logger: false, ...server })
  app.post('/', { schema: { body }, validatorCompiler: compiler }, () => 'accepted')
  return app.inject().post('/').body(value)
}

/** The data of the `fail` that a value gets under a schema. */
export async function faultsOf (t, setup, body, value) {
  const response = await post(t, setup, body, value)
  t.equal(response.statusCode, 400)
  return response.json().data
}

export const keysOf = async (...args) => Object.keys(await faultsOf(...args))
