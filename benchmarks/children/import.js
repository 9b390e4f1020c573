// Prints the milliseconds that importing Fastify takes, and then those that the root entry adds.
import { createRequire } from 'node:module'

const load = process.argv[2] === 'require' ? createRequire(import.meta.url) : name => import(name)

async function timeOf (name) {
  const start = performance.now()
  await load(name)
  return performance.now() - start
}

console.log(JSON.stringify({ fastify: await timeOf('fastify'), root: await timeOf('fastify-jsend') }))
