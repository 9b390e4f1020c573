// Each version of a random tree, against an app that is written out for that version alone.
import assert from 'node:assert/strict'
import Ajv from 'ajv'
import fc from 'fast-check'
import t from 'tap'
import { plainApp, versionedApp } from './apps.js'
import {
  ROUTES, entitiesOf, fieldNames, resolveEntities, resolveVersions, scenario
} from './scenario.js'

const ASKING = {
  path: (url, name) => ({ url: `/${name}${url}` }),
  header: (url, name) => ({ url, headers: { accept: `application/vnd.acme-${name}+json` } }),
  'accept-version': (url, name) => ({ url, headers: { 'accept-version': name } }),
  param: (url, name) => ({ url: `${url}?apiver=${name}` })
}

const payloadsOf = ({ body: { text, count }, handlerBody }) => [
  { [text]: 'fine', [count]: '3', extra: true },
  { [text]: 'no count' },
  { [text]: 'x' },
  { [text]: 'fine', [count]: -1 },
  { [handlerBody.text]: 'older names', [handlerBody.count]: 9 },
  undefined
]

async function answerOf (app, request) {
  const response = await app.inject(request)
  const { statusCode: status, headers } = response
  // The message of a 404 holds the URL, which differs by strategy.
  const body = status === 404 ? undefined : response.json()
  return { status, body, owner: headers['x-owner'], got: headers['x-got'] }
}

function operationOf (document, { method, url }) {
  const path = Object.keys(document.paths).find(key => key.endsWith(url.replace(':id', '{id}')))
  return document.paths[path]?.[method.toLowerCase()]
}

/** An app's response, as the document of a version that Accept names shows it. */
function withMediaType (response, accept) {
  if (response === undefined || accept === undefined) return response
  const { content } = response
  return { ...response, content: { [accept]: content['application/json'], ...content } }
}

function checkDocument (document, expected, entities, accept) {
  assert.deepEqual(document.components.schemas, expected.components.schemas)
  for (const route of ROUTES) {
    const [actual, wanted] = [document, expected].map(one => operationOf(one, route))
    assert.deepEqual(actual?.requestBody, wanted?.requestBody)
    assert.deepEqual(actual?.responses[200], withMediaType(wanted?.responses[200], accept))
  }
  for (const [depth, { name }] of entities.entries()) {
    const component = document.components.schemas[name]
    if (!component) continue
    const names = fieldNames(entities, depth).sort()
    assert.deepEqual(Object.keys(component.properties).sort(), names)
    assert.deepEqual([...component.required ?? []].sort(), names)
  }
}

const ajv = new Ajv({ strict: false, validateSchema: false, code: { optimize: false } })

function checkAgainstDocument (document, route, { status, body }) {
  const { schema } = operationOf(document, route).responses[status].content['application/json']
  const validate = compiled(JSON.stringify({ ...schema, components: document.components }))
  assert.ok(validate(body), ajv.errorsText(validate.errors))
}

const validators = new Map()
function compiled (text) {
  if (!validators.has(text)) validators.set(text, ajv.compile(JSON.parse(text)))
  return validators.get(text)
}

async function checkVersion (app, using, version, entities, seen) {
  const plain = await plainApp(version, entities)
  const document = (await app.inject(`/docs/${version.name}/json`)).json()
  const accept = ASKING[using]('', version.name).headers?.accept
  checkDocument(document, JSON.parse(JSON.stringify(plain.swagger())), entities, accept)

  for (const [at, route] of ROUTES.entries()) {
    const { method, path } = route
    const served = version.serves[at]
    for (const payload of served && method !== 'GET' ? payloadsOf(served) : [undefined]) {
      const asked = { method, payload, ...ASKING[using](path, version.name) }
      const answer = await answerOf(app, asked)
      const expected = await answerOf(plain, { method, payload, url: path })
      assert.deepEqual({ asked, ...answer }, { asked, ...expected })
      if (served) checkAgainstDocument(document, route, answer)
      seen.add(`${using} ${answer.status}${served?.adapters > 1 ? ' through a chain' : ''}`)
    }
  }
  await plain.close()
}

async function checkTree (given, seen) {
  const versions = resolveVersions(given.versions)
  const entities = resolveEntities(given.entities, versions)
  const app = await versionedApp(given.using, versions, entities)
  // What is compiled on first use must not depend on which version came first.
  for (const version of given.asksOldestFirst ? versions : versions.toReversed()) {
    await checkVersion(app, given.using, version, entitiesOf(entities, version), seen)
  }
  await app.close()
}

t.test('each version answers and is documented as if it stood alone', async t => {
  const seen = new Set()
  const settings = { seed: Number(process.env.SEED ?? 20), numRuns: Number(process.env.RUNS ?? 24) }
  await fc.assert(fc.asyncProperty(scenario, one => checkTree(one, seen)), settings)

  const outcomes = ['200', '400', '404', '200 through a chain', '400 through a chain']
  const wanted = Object.keys(ASKING).flatMap(using => outcomes.map(outcome => `${using} ${outcome}`))
  t.same([...seen].sort(), wanted.sort(), 'every strategy met every outcome')
})
