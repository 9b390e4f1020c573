// The second property: an app's OpenAPI document is valid, admits the answer that the app gives,
// and refuses a wrong one.
import { isDeepStrictEqual } from 'node:util'
import swagger from '@fastify/swagger'
import { Validator } from '@seriousme/openapi-schema-validator'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { checkerOf, VERSIONS } from './dialects.js'
import { isLeaf, isObject, within } from './model.js'

const validator = new Validator()

/** Copies of a value with one part of it replaced by `true`, the deepest first. */
function * spoiled (value) {
  for (const [key, child] of isObject(value) || Array.isArray(value) ? Object.entries(value) : []) {
    for (const other of spoiled(child)) {
      yield Array.isArray(value) ? value.with(key, other) : { ...value, [key]: other }
    }
  }
  yield true
}

/** What OpenAPI 3.0 cannot say, a document may say more loosely. */
const isLoosened = shape => ['tuple', 'record', 'condition'].includes(shape.kind) ||
  isLeaf(shape, 'never') || (shape.kind === 'all' && shape.rest !== undefined)

/** A value that the library refuses and that a document must refuse too, if there is one. */
function wrongValueOf ({ shape, clean, admits }) {
  const candidates = [...within(shape)].some(isLoosened) ? [true] : [...spoiled(clean)]
  return candidates.find(value => !admits(value))
}

const routesOf = cases => cases.flatMap((drawn, at) => [
  { ...drawn, path: `/named${at}`, present: entity(`Drawn${at}`), given: drawn.model },
  // An entity with no name neither filters nor converts.
  { ...drawn, path: `/inline${at}`, present: entity(), given: drawn.clean }
])

async function faultIn (app, openapi, routes, logged) {
  await app.register(jsendPlugin, { checkOutput: true })
  await app.register(swagger,
    { openapi: { openapi }, transform: jsendTransform, transformObject: jsendTransformObject })
  for (const { path, present, spec, given } of routes) {
    app.get(path, endpoint({ present: present.expose('v', spec) }), async () => ({ v: given }))
  }
  await app.ready()

  const text = JSON.stringify(app.swagger())
  const { valid, errors } = await validator.validate(JSON.parse(text))
  if (!valid) return `the document is invalid: ${JSON.stringify(errors).slice(0, 400)}`
  const check = checkerOf(JSON.parse(text))

  for (const route of routes) {
    const { path, clean } = route
    const reply = await app.inject(path)
    const answer = reply.json()
    if (reply.statusCode !== 200) return `${path} is a ${reply.statusCode}: ${logged.at(-1)}`
    if (!isDeepStrictEqual(answer.data, { v: clean })) return `${path} got ${reply.body}`
    const refusal = check(path, answer)
    if (refusal) return `the document refuses the answer of ${path}: ${refusal}`
    const wrong = wrongValueOf(route)
    if (wrong !== undefined && !check(path, { ...answer, data: { v: wrong } })) {
      return `the document admits ${JSON.stringify(wrong)} for ${path}`
    }
  }
}

/** Serves all the cases from one app for each version, and says what is wrong first, if anything. */
export async function documentingFault (cases) {
  for (const openapi of VERSIONS) {
    const logged = []
    const stream = { write: line => logged.push(JSON.parse(line).err?.message ?? line) }
    const app = Fastify({ logger: { level: 'error', stream }, exposeHeadRoutes: false })
    const fault = await faultIn(app, openapi, routesOf(cases), logged)
      .catch(error => `threw ${error.message}`)
    await app.close()
    if (fault) return `in ${openapi}, ${fault}`
  }
}
