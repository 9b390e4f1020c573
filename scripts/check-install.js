// Installs the package outside the checkout, from its tarball and from git, and uses it as a
// new user would: by import and by require, with types, over HTTP.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const subpaths = Object.keys(manifest.exports).filter(key => /^\.\/\w+$/.test(key))
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })

const APP = `
import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import jsendPlugin, { endpoint, SuccessSchema, type JSendTypeProvider } from 'fastify-jsend'
import { unwrap } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
${subpaths.map(subpath => `import 'fastify-jsend/${subpath.slice(2)}'`).join('\n')}

const app = Fastify().withTypeProvider<JSendTypeProvider>()
const Row = entity<{ id: number, secret: string }>().expose('id', Type.Integer())
const route = { schema: { response: { 200: SuccessSchema(Row.schema) } } }
app.register(jsendPlugin)
app.get('/', route, async (_request, reply) => reply.present({ id: 1, secret: 'x' }, { with: Row }))
app.get('/named', endpoint({ present: Row.named('Row') }), async () => ({ id: 1, secret: 'x' }))
// @ts-expect-error
app.get('/wrong', route, async () => ({ id: 'x' }))

app.listen({ host: '127.0.0.1', port: 0 }).then(async address => {
  console.log(JSON.stringify(await unwrap(fetch(address))))
  await app.close()
})
`

const LOADED_BY_ROOT = "require('fastify-jsend'); console.log(Object.keys(require.cache).join('\\n'))"
const OPT_IN = new RegExp([
  'fastify-jsend/dist/cjs/lib/(entity|pagination|versioning|locale|cache|openapi|client)',
  'fastify-jsend/dist/cjs/lib/envelope/(rpc|problem)',
  'node_modules/(@sinclair|lru-cache|negotiator|fresh|vary|ajv)/'
].join('|'))

function check (label, source, ...others) {
  const project = mkdtempSync(join(scratch, 'project-'))
  writeFileSync(join(project, 'package.json'), '{ "private": true }')
  const { typescript, '@types/node': nodeTypes } = manifest.devDependencies
  run(project, 'npm', 'install', '--loglevel=error', '--no-audit', '--no-fund', source, ...others,
    `typescript@${typescript}`, `@types/node@${nodeTypes}`)

  for (const file of ['app.mts', 'app.cts']) writeFileSync(join(project, file), APP)
  // Libraries are checked too, so the declarations must stand without the optional peers.
  execFileSync('npx', [
    'tsc', '--strict', '--module', 'nodenext', '--types', 'node', 'app.mts', 'app.cts'
  ],
  { cwd: project, stdio: 'inherit' })
  for (const file of ['app.mjs', 'app.cjs']) assert.equal(run(project, 'node', file), '{"id":1}\n')
  assert.doesNotMatch(run(project, 'node', '-e', LOADED_BY_ROOT), OPT_IN)
  console.log(`ok: ${label}`)
}

const scratch = mkdtempSync(join(tmpdir(), 'fastify-jsend-'))
try {
  run('.', 'npm', 'pack', '--loglevel=error', '--pack-destination', scratch)
  const tarball = join(scratch, `${manifest.name}-${manifest.version}.tgz`)
  check('tarball', tarball, `fastify@${manifest.devDependencies.fastify}`)
  const oldest = Object.entries(manifest.devDependencies).filter(([name]) => name.endsWith('-oldest'))
  check('tarball, oldest dependencies', tarball, ...oldest.map(([, alias]) => alias.replace('npm:', '')))
  check('git, last commit', `git+${pathToFileURL('.')}`, `fastify@${manifest.devDependencies.fastify}`)
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
