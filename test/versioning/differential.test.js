// The path strategy against the same routes under real prefixes.
import fc from 'fast-check'
import Fastify from 'fastify'
import t from 'tap'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { isOldestFastify } from '../helpers.js'

const pick = (...values) => fc.constantFrom(...values)
const mostly = (usual, ...others) => fc.oneof({ weight: 3, arbitrary: pick(usual) }, pick(...others))

const PATHS = ['/', '/a', '/b/c', '/:id', '/b/:id', '/b/*', '/*']
const declared = fc.record({
  method: mostly('GET', 'POST', 'OPTIONS'),
  url: pick(...PATHS),
  constraints: mostly({}, { host: 'beta.test' }, { tenant: 'a' }, { version: '1.0.0' })
})
const version = fc.record({
  routes: fc.uniqueArray(declared, { selector: route => JSON.stringify(route), maxLength: 6 }),
  removes: fc.uniqueArray(fc.nat(8), { maxLength: 2 }),
  parent: fc.nat(2)
})
const request = fc.record({
  method: mostly('GET', 'HEAD', 'POST', 'OPTIONS'),
  start: mostly('/api/', '/API/', '//api/', '/api//', '/%61pi/', '/api;x/'),
  name: fc.nat(3),
  spelling: mostly('v$', 'V$', 'v%3$', '%76$', 'v$;x', 'v$%2F', 'v%253$', 'v$x'),
  rest: pick('', '/', '/a', '/a', '/A', '/a/', '//a', '/%61', '/a;x=1', '/b/c', '/b/%2F', '/b/c/d',
    '?a=/b'),
  headers: fc.record({ host: pick('beta.test'), 'x-tenant': pick('a', 'b') }, { requiredKeys: [] }),
  wantsVersion: mostly(false, true)
})
const scenario = fc.record({
  router: fc.record({
    caseSensitive: fc.boolean(),
    ignoreTrailingSlash: fc.boolean(),
    ignoreDuplicateSlashes: fc.boolean(),
    useSemicolonDelimiter: fc.boolean()
  }),
  versions: fc.array(version, { minLength: 3, maxLength: 3 }),
  requests: fc.array(request, { minLength: 60, maxLength: 60 })
})

const tenant = {
  name: 'tenant',
  storage: () => new Map(),
  validate () {},
  deriveConstraint: raw =>
    raw.headers['x-tenant']
}
const keyOf = ({ method, url }) => `${method} ${url}`
const isPlain = ({ constraints }) => Object.keys(constraints).length === 0

/** Works out by hand which routes each version has, the inherited ones first. */
function resolve (versions) {
  const resolved = []
  for (const [index, { routes, removes, parent }] of versions.entries()) {
    const name = `v${index + 1}`
    const own = routes.map(route => ({ ...route, owner: name }))
    const { all: offered = [], name: parentName } = resolved[parent] ?? {}
    const remove = removes.flatMap(at => offered[at] ? keyOf(offered[at]) : [])
    const isReplaced = old => own.some(route => keyOf(route) === keyOf(old) &&
      (isPlain(route) || JSON.stringify(route.constraints) === JSON.stringify(old.constraints)))
    const inherited = offered.filter(route => !remove.includes(keyOf(route)) && !isReplaced(route))
    resolved.push({ name, extends: parentName, remove, own, all: [...inherited, ...own] })
  }
  return resolved
}

function appWith (router) {
  const options = { ...router, constraints: { tenant } }
  return Fastify(isOldestFastify ? options : { routerOptions: options })
}

const declaring = (routes, nameOf) => async api => {
  for (const { owner, ...route } of routes) {
    const handler = (request, reply) => reply
      .header('x-answer', JSON.stringify([owner, route, nameOf(request), request.params, request.query]))
      .send()
    api.route({ ...route, handler })
  }
}

async function answerOf (app, request) {
  // In two parts, since `inject` would take a leading `//` for a host.
  const { statusCode, headers } = await app.inject({ ...request, url: `http://localhost${request.url}` })
  return headers['x-answer'] ?? statusCode
}

async function compare ({ router, versions, requests }, seen) {
  const resolved = resolve(versions)
  const real = appWith(router)
  for (const { name, all } of resolved) {
    real.register(declaring(all, () => name),
      { prefix: `/api/${name}` })
  }
  const [strict, lenient] = [true, false].map(strict => appWith(router).register(versioningPlugin, {
    prefix: '/api',
    strict,
    versions: resolved.map(({ own, all, ...options }) =>
      ({ ...options, routes: declaring(own, request => request.apiVersion) }))
  }))

  for (const { method, start, name, spelling, rest, wantsVersion, ...given } of requests) {
    const headers = { ...given.headers, ...wantsVersion && { 'accept-version': '1.x' } }
    const url = start + spelling.replace('$', name + 1) + rest
    for (const [app, asked, meant] of [[strict, url, url], [lenient, `/api${rest}`, `/api/v3${rest}`]]) {
      const expected = await answerOf(real, { method, headers, url: meant })
      const actual = await answerOf(app, { method, headers, url: asked })
      if (actual !== expected) {
        throw new Error(JSON.stringify({
          method,
          asked,
          headers,
          expected,
          actual
        }))
      }
      seen[expected === 404 ? 'missing' : 'found']++
    }
  }
}

t.test('a version in the path answers as a real prefix does', async t => {
  const seen = { found: 0, missing: 0 }
  const numRuns = Number(process.env.RUNS ?? 150)
  await fc.assert(fc.asyncProperty(scenario, one => compare(one, seen)), { seed: 13, numRuns })
  t.ok(seen.found > 2000 && seen.missing > 2000, JSON.stringify(seen))
})
