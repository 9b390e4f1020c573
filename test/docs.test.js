// The examples of the README and the manual. CONTRIBUTING.md describes the conventions.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { transformSync } from 'esbuild'
import t from 'tap'
import { typeCheck } from './processes.js'

const PAGES = ['README.md', ...readdirSync('docs', { recursive: true })
  .filter(page => page.endsWith('.md')).map(page => `docs/${page}`)]
const PRELUDE = `
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
const app = Fastify()
await app.register(jsendPlugin)
`

const examples = PAGES.flatMap(page => {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms)]
  return blocks.flatMap(([, language, code], index) => {
    if (language !== 'ts' && language !== 'js') return []
    // These need other files, and are run by guide.test.js.
    if (page === 'docs/guide.md' || code.includes("from './")) return []
    const [, nextLanguage, next] = blocks[index + 1] ?? []
    return {
      name: `${page.replace(/\W/g, '-')}-${index}`,
      source: /const app =|import jsendPlugin/.test(code) ? code : PRELUDE + code,
      exchanges: nextLanguage === 'http' ? next.trim().split('\n') : []
    }
  })
})
const folder = t.testdir(Object.fromEntries(examples.map(({ name, source }) => [`${name}.ts`, source])))

t.test('every example type-checks', async t => {
  const files = examples.map(({ name }) => join(folder, `${name}.ts`))
  t.strictSame(await typeCheck(files), { stdout: '', code: undefined })
})

for (const { name, source, exchanges } of examples) {
  const claims = source.match(/ \/\/ => /g) ?? []
  if (claims.length + exchanges.length === 0) continue

  t.test(`${name} does what it says`, async t => {
    const runnable = source
      .replace(/^(.+) \/\/ => (.+)$/gm, 'results.push([$1, $2])')
      .replace('port: 3000', 'port: 0')
      .replace('logger: true', '')
    const file = join(folder, `${name}.js`)
    const module = `export const results = []\n${runnable}\nexport { app }`
    writeFileSync(file, transformSync(module, { loader: 'ts' }).code)
    const { app, results } = await import(pathToFileURL(file))
    t.teardown(() => app.close())

    t.equal(results.length, claims.length)
    for (const [actual, claimed] of results) t.strictSame(actual, claimed)
    for (const exchange of exchanges) {
      const [, method, url, body, answer] = exchange.match(/^(\w+) (\S+)(?: (\S+))? {2,}(.+)$/)
      const response = await app.inject({ method, url, body: body && JSON.parse(body) })
      t.equal(`${response.statusCode} ${response.body}`, answer)
    }
  })
}

t.test('every link leads to a file, and to a heading in it', async t => {
  for (const page of [...PAGES, 'CHANGELOG.md', 'CONTRIBUTING.md']) {
    for (const [link, path, anchor] of readFileSync(page, 'utf8').matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)) {
      const target = path === '' ? page : join(dirname(page), path)
      const heading = new RegExp(`^#+ ${anchor.replaceAll('-', '[- ]')}$`, 'im')
      const isThere = anchor === '' ? existsSync(target) : heading.test(readFileSync(target, 'utf8'))
      t.ok(isThere, page + link)
    }
  }
})
