// One scenario as a versioned app, and one of its versions as an app with no versioning.
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { ENTITIES } from './scenario.js'

const keyOf = ({ method, url }) => `${method} ${url}`

const optionsOf = ({ if: only, unless, ...range }) => ({
  ...range, ...only && { if: { version: only } }, ...unless && { unless: { version: unless } }
})

function buildEntities (entities) {
  const built = []
  for (let depth = ENTITIES - 1; depth >= 0; depth--) {
    const { name, exposures } = entities[depth]
    const next = built[depth + 1]
    built[depth] = exposures.reduce((soFar, { kind, name, own, shared }) => {
      const leaf = { text: Type.String(), count: Type.Integer() }[kind]
      const spec = leaf ?? (kind === 'list' ? listOf(next) : next)
      const options = { ...optionsOf(own), ...kind === 'merge' ? { merge: true } : { as: name } }
      const expose = target => target.expose(kind, spec, options)
      return Object.keys(shared).length ? soFar.withOptions(optionsOf(shared), expose) : expose(soFar)
    }, entity(name))
  }
  return built
}

function modelOf (text, count, depth = 0) {
  const next = depth < ENTITIES - 1 ? modelOf(`${text}+`, count + 1, depth + 1) : undefined
  return { text, count, one: next, merge: next, list: [next, next] }
}

const schemaOf = ({ text, count }) => Type.Object({
  [text]: Type.String({ minLength: 2 }), [count]: Type.Integer({ minimum: 0, default: 4 })
}, { additionalProperties: false })

const renamed = (value, from, to) => ({ [to.text]: value[from.text], [to.count]: value[from.count] })

function declare (api, route, entities, toHandlerBody = body => body) {
  const { method, url, owner, body, handlerBody, isList } = route
  const shown = entities[route.entity]
  api.route({
    method,
    url,
    ...endpoint({
      ...method !== 'GET' && { schema: { body: schemaOf(body) } },
      present: isList ? listOf(shown) : shown
    }),
    async onRequest (request, reply) { reply.header('x-owner', owner) },
    async handler (request, reply) {
      const got = request.body ? toHandlerBody(request.body) : {}
      reply.header('x-got', JSON.stringify(got))
      const model = modelOf(got[handlerBody.text] ?? owner, got[handlerBody.count] ?? 0)
      return isList ? [model, model] : model
    }
  })
}

function adapterOf ({ route, body, olderBody }) {
  const convert = value => renamed(value, body, olderBody)
  return adaptBody(keyOf(route), schemaOf(body), body.isAsync ? async value => convert(value) : convert)
}

export async function versionedApp (using, versions, entities) {
  const built = buildEntities(entities)
  const app = Fastify()
  await app.register(jsendPlugin, { checkOutput: true })
  return app.register(versioningPlugin, {
    using,
    ...using === 'header' && { vendor: 'acme' },
    docs: { routePrefix: '/docs' },
    versions: versions.map(version => ({
      name: version.name,
      extends: version.parent,
      remove: version.remove.map(keyOf),
      adapt: version.adapt.map(adapterOf),
      ...version.declare.length && {
        async routes (api) { for (const route of version.declare) declare(api, route, built) }
      }
    }))
  })
}

export async function plainApp (version, entities) {
  const built = buildEntities(entities)
  const app = Fastify()
  await app.register(jsendPlugin)
  await app.register(swagger, {
    openapi: {}, transform: jsendTransform, transformObject: jsendTransformObject
  })
  for (const route of version.serves.filter(Boolean)) {
    declare(app, route, built, body => renamed(body, route.body, route.handlerBody))
  }
  return app.ready()
}
