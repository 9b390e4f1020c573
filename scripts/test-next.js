// Runs the core's tests of the last build on `fastify-next`, the pinned prerelease of Fastify 6.
// That needs Node 22 or later, so they run on the newest LTS.
import { readdirSync } from 'node:fs'
import { tapOnLts } from './lts.js'

const FOLDERS = ['reply', 'errors', 'envelope', 'differential']
const FILES = ['plugin', 'properties', 'rpc', 'negotiation', 'apps', 'next', 'cache/constraints']

const testsIn = folder => readdirSync(`test/${folder}`, { recursive: true })
  .filter(file => file.endsWith('.test.js'))
  .map(file => `test/${folder}/${file}`)

tapOnLts([
  '--node-arg=--import=./test/next.js',
  ...FOLDERS.flatMap(testsIn),
  ...FILES.map(name => `test/${name}.test.js`)
])
