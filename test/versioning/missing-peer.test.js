import { register } from 'node:module'
import t from 'tap'
import { versioningPlugin } from 'fastify-jsend/versioning'
import { buildApp } from '../helpers.js'

register(`data:text/javascript,${encodeURIComponent(`
  export const resolve = (name, context, next) =>
    next(name === '@fastify/swagger' ? 'a-package-that-is-not-installed' : name, context)
`)}`)

t.test('docs without @fastify/swagger say what to install', async t => {
  const app = await buildApp(t)
  const versions = [{ name: 'v1', routes: async () => {} }]
  await t.rejects(app.register(versioningPlugin, { versions, docs: { routePrefix: '/docs' } }).ready(), {
    code: 'FST_JSEND_MISSING_PEER', message: /npm install @fastify\/swagger$/
  })
})
