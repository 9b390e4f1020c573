// Prints the milliseconds from the first import to `ready`.
const start = performance.now()
const { default: Fastify } = await import('fastify')
const app = Fastify()
const usesPlugin = process.argv[2] === 'plugin'
if (usesPlugin) await app.register(import('fastify-jsend'))

for (let route = 0; route < 1000; route++) {
  const row = {
    type: 'object', properties: { id: { type: 'integer' }, [`name${route}`]: { type: 'string' } }
  }
  app.post(`/things${route}/:id`, { schema: { body: row, response: { 200: row } } }, async () => ({}))
}
await app.ready()
console.log(JSON.stringify({ startUp: performance.now() - start }))
