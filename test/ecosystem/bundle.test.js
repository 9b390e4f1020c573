import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import t from 'tap'

const { exports, peerDependenciesMeta } = JSON.parse(readFileSync('package.json', 'utf8'))
// An app that imports /drizzle has that peer.
const entries = Object.keys(exports).filter(key => !/\.json$|drizzle/.test(key))
  .map(key => `fastify-jsend${key.slice(1)}`)

const appWith = load => `
  ${load('fastify', 'fastify')}
  ${entries.map((entry, index) => load(`part${index}`, entry)).join('\n')}
  const all = Object.assign({}, ${entries.map((_, index) => `part${index}`)})
  const docs = process.argv[2] && { routePrefix: '/docs' }
  const routes = async api => api.get('/', { config: { present: all.listOf(Row) } },
    (request, reply) =>
      reply.cache({ key: request.locale }, () => reply.paginate([{ id: 1, secret: 2 }])))
  const Row = all.entity().expose('id', { type: 'integer' })
  const app = fastify.fastify().setErrorHandler(error => { throw error })
  app.register(async api => {
    api.register(all.jsendPlugin, { format: all.rpcFormat }).register(all.cachePlugin)
    api.register(all.paginationPlugin).register(all.localePlugin, { locales: ['en'] })
    api.register(all.versioningPlugin, { versions: [{ name: 'v1', routes }], docs })
  })
  Promise.all(['/v1', '/docs/v1/json',
    '/docs/v1/static/swagger-ui.css'].map(url => app.inject(url))).then(
    ([list, ...pages]) => console.log(list.body, ...pages.map(page => page.statusCode)),
    error => console.log(error.code)
  )
`
const SOURCES = {
  import: appWith((name, entry) => `import * as ${name} from '${entry}'`),
  require: appWith((name, entry) => `const ${name} = require('${entry}')`)
}
// Fastify is CommonJS, so an ES bundle of it needs a `require`.
const BANNER =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url)"

const withoutPeers = {
  name: 'the optional peers are not installed',
  setup: bundler =>
    bundler.onResolve({ filter: new RegExp(`^(${Object.keys(peerDependenciesMeta).join('|')})$`) },
      ({ path }) => ({ errors: [{ text: `Could not resolve ${path}` }] }))
}

for (const [way, contents] of Object.entries(SOURCES)) {
  for (const format of ['esm', 'cjs']) {
    t.test(`an app that loads every subpath by ${way} runs as a bundle of ${format}`, async t => {
      const folder = mkdtempSync(join(tmpdir(), 'fastify-jsend-bundle-'))
      t.teardown(() => rmSync(folder, { recursive: true }))
      const outfile = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs')
      const { warnings } = await build({
        stdin: { contents, resolveDir: resolve('test') },
        banner: { js: format === 'esm' ? BANNER : '' },
        plugins: [withoutPeers],
        bundle: true,
        platform: 'node',
        format,
        outfile
      })
      t.strictSame(warnings, [])

      const run = async (...args) =>
        (await promisify(execFile)(process.execPath, [outfile, ...args], { env: {} })).stdout.trim()
      t.equal(await run(), '{"result":[{"id":1}]} 404 404')
      t.equal(await run('docs'), 'FST_JSEND_MISSING_PEER')
      symlinkSync(resolve('node_modules'), join(folder, 'node_modules'))
      t.equal(await run('docs'), '{"result":[{"id":1}]} 200 200')
    })
  }
}
