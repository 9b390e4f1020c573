// Prints the milliseconds of start-up and of the OpenAPI document, for an app of so many scopes.
// Each has the plugin, five routes, a failure, and an entity that nests two earlier ones.
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { defineFail, endpoint } from 'fastify-jsend'
import { entity, listOf } from 'fastify-jsend/entity'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'

const TRANSFORMS = { transform: jsendTransform, transformObject: jsendTransformObject }
const handler = async () => ({})

function declareScope (app, number, entities) {
  const own = entity(`Thing${number}`).expose({ id: Type.Integer(), [`name${number}`]: Type.String() })
  const Thing = entities.slice(-2).reduce((sum, other, index) => sum.expose(`other${index}`, other), own)
  entities.push(Thing)
  const fails = [defineFail(`NO_THING_${number}`, { statusCode: 404 })]
  const params = Type.Object({ id: Type.Integer() })
  const body = Type.Object({ [`name${number}`]: Type.String() })

  app.register(async scope => {
    await scope.register(jsendPlugin)
    scope.get('/', endpoint({ present: pageOf(Thing) }), handler)
    scope.post('/', endpoint({ schema: { body }, present: Thing, statusCode: 201 }), handler)
    scope.get('/:id', endpoint({ schema: { params }, present: Thing, fails }), handler)
    scope.put('/:id', endpoint({ schema: { params, body }, present: Thing, fails }), handler)
    scope.get('/:id/others', endpoint({ schema: { params }, present: listOf(Thing) }), handler)
  }, { prefix: `/things${number}` })
}

async function measure (scopes) {
  const start = performance.now()
  const app = Fastify().register(paginationPlugin)
  app.register(swagger, { openapi: {}, ...TRANSFORMS })
  const entities = []
  for (let number = 0; number < scopes; number++) declareScope(app, number, entities)
  await app.ready()
  const ready = performance.now()
  JSON.stringify(app.swagger())
  return { startUp: ready - start, document: performance.now() - ready }
}

// Otherwise the cost of loading and compiling, which is fixed, would flatter the larger app.
for (let warmUp = 0; warmUp < 5; warmUp++) await measure(50)
console.log(JSON.stringify(await measure(Number(process.argv[2]))))
