// Packs the last build, and checks that one tarball: its size, its manifest and its declarations.
// It is also installed outside the checkout, and used by import and by require, over HTTP.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const MOST_BYTES = 500_000

const { scripts, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'))
// All but /drizzle, the one that cannot be loaded without its optional peer.
const subpaths = Object.keys(manifest.exports).filter(key => /^\.\/(?!drizzle)\w+$/.test(key))
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] })
const show = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' })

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

// Each file of the CommonJS build has a twin among the ES modules, whose comments name its sources.
const LOADED_BY_ROOT = `require('fastify-jsend')
  for (const file of Object.keys(require.cache)) {
    const twin = file.replace('fastify-jsend/dist/cjs', 'fastify-jsend/dist/esm')
    const text = twin === file ? '' : fs.readFileSync(twin, 'utf8')
    console.log(file, ...text.match(/^\\/\\/ lib\\/.*/gm) ?? [])
  }`
const OPT_IN = new RegExp([
  'lib/(entity|pagination|versioning|locale|cache|openapi|client)/',
  'lib/envelope/(rpc|problem)',
  'node_modules/(@sinclair|lru-cache|negotiator|fresh|vary|ajv)/'
].join('|'))

/** From a copy without scripts, since npm 10 runs `prepare` whatever its flags say. */
function pack () {
  const copy = join(scratch, 'copy')
  for (const part of [...manifest.files, 'README.md', 'LICENSE']) {
    if (!part.startsWith('!')) cpSync(part, join(copy, part), { recursive: true })
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest))
  return join(copy, run(copy, 'npm', 'pack', '--silent').trim())
}

function tryInstalled (label, ...packages) {
  const project = mkdtempSync(join(scratch, 'project-'))
  writeFileSync(join(project, 'package.json'), '{ "private": true }')
  const { typescript, '@types/node': nodeTypes } = manifest.devDependencies
  run(project, 'npm', 'install', '--loglevel=error', '--no-audit', '--no-fund', ...packages,
    `typescript@${typescript}`, `@types/node@${nodeTypes}`)

  for (const file of ['app.mts', 'app.cts']) writeFileSync(join(project, file), APP)
  // Libraries are checked too, so the declarations must stand without the optional peers.
  show(project, 'npx', ...'tsc --strict --module nodenext --types node app.mts app.cts'.split(' '))
  for (const file of ['app.mjs', 'app.cjs']) assert.equal(run(project, 'node', file), '{"id":1}\n')
  const loaded = run(project, 'node', '-e', LOADED_BY_ROOT)
  assert.match(loaded, /lib\/plugin\.ts/)
  assert.doesNotMatch(loaded, OPT_IN)
  console.log(`ok: ${label}`)
}

const scratch = mkdtempSync(join(tmpdir(), 'fastify-jsend-'))
try {
  const tarball = pack()
  const { size } = statSync(tarball)
  console.log(`The tarball has ${size} bytes`)
  assert.ok(size <= MOST_BYTES, `It may have ${MOST_BYTES}`)
  show('.', 'npx', 'publint', '--strict', tarball)
  show('.', 'npx', 'attw', tarball)
  show('.', 'node', 'test/types/declarations/check.js', tarball)

  tryInstalled('newest dependencies', tarball, `fastify@${manifest.devDependencies.fastify}`)
  const oldest = Object.entries(manifest.devDependencies).filter(([name]) => name.endsWith('-oldest'))
  tryInstalled('oldest dependencies', tarball, ...oldest.map(([, alias]) => alias.replace('npm:', '')))
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
