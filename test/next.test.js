// Without these, a preload that has stopped working would let `npm run test:next` pass on Fastify 5.
import { createRequire } from 'node:module'
import Fastify from 'fastify'
import t from 'tap'
import { start } from './processes.js'

const require = createRequire(import.meta.url)
const { version } = require('fastify-next/package.json')
const skip = !process.execArgv.some(flag => flag.includes('test/next.js')) && 'only for test:next'

t.test('import and require give the prerelease', { skip }, async t => {
  t.strictSame([Fastify().version, require('fastify')().version], [version, version])
})

t.test('a child process gets the prerelease too', { skip }, async t => {
  const child = start(t, process.execPath, ['--print', "require('fastify')().version"])
  t.equal((await child.printed(/(.+)\n/))[1], version)
})
