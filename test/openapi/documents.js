import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import Ajv from 'ajv'
import Ajv2020 from 'ajv/dist/2020.js'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { buildApp } from '../helpers.js'

export const DIALECTS = { '2.0': {}, '3.0': { openapi: {} }, 3.1: { openapi: { openapi: '3.1.0' } } }

// It compiles the schema of each dialect once.
const validator = new Validator()

/** The document of an app, which must be valid. `declare` adds the routes. */
export async function documentOf (t, dialect, declare, options) {
  const app = await buildApp(t, options)
  await app.register(swagger, {
    ...DIALECTS[dialect], transform: jsendTransform, transformObject: jsendTransformObject
  })
  declare(app)
  const text = JSON.stringify((await app.ready()).swagger())
  t.strictSame(await validator.validate(JSON.parse(text)), { valid: true }, `valid in ${dialect}`)
  return Object.defineProperty(JSON.parse(text), 'app', { value: app })
}

export const schemasOf = document => document.components?.schemas ?? document.definitions
export const ref = name => ({ $ref: `#/components/schemas/${name}` })

/** The JSON media type of a GET route's response. In Swagger 2.0, the response. */
export function mediaAt (document, url, status = 200) {
  const response = document.paths[url].get.responses[status]
  return response.content?.['application/json'] ?? response
}

export const dataAt = (document, url) => mediaAt(document, url).schema.properties.data

/** Whether a document admits a body. */
export function admits (document, url, status, body) {
  const { components, definitions } = document
  const text = JSON.stringify({ ...mediaAt(document, url, status).schema, components, definitions })
  const isLatest = document.openapi === '3.1.0'
  const ajv = new (isLatest ? Ajv2020 : Ajv)({ strict: false, logger: false })
  return ajv.validate(isLatest ? JSON.parse(text) : JSON.parse(text, asDraft7), body)
}

function asDraft7 (_key, schema) {
  if (schema?.exclusiveMinimum === true) schema.exclusiveMinimum = schema.minimum
  if (schema?.['x-nullable'] !== true) return schema
  return { anyOf: [{ ...schema, 'x-nullable': undefined }, { type: 'null' }] }
}
