// node --max-old-space-size=256 post.js plain|plugin|details VALIDATOR SHAPE...
// Posts each shape to an app of its own, and prints a line of JSON about the answer.
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
import { SHAPES } from './shapes.js'
import { VALIDATORS } from './validators.js'

const [mode, name, ...shapes] = process.argv.slice(2)
const validator = await VALIDATORS[name]()

for (const shape of shapes) {
  const [body, value] = SHAPES[shape](validator)
  // Fastify 5.0 writes into the options that it is given.
  const app = Fastify({ ...validator.server })
  if (mode !== 'plain') await app.register(jsendPlugin, { validationDetails: mode === 'details' })
  await app.post('/', { schema: { body }, validatorCompiler: validator.compiler }, () => 1).ready()

  const before = process.cpuUsage()
  const { statusCode, rawPayload, json } = await app.inject().post('/').body(value)
  const { user, system } = process.cpuUsage(before)
  const [first] = mode !== 'plain' ? Object.keys(json().data ?? {}) : []
  const ms = Math.round((user + system) / 1000)
  console.log(JSON.stringify({ statusCode, bytes: rawPayload.length, first: first?.slice(0, 20), ms }))
  await app.close()
}
