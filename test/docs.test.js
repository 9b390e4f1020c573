// Runs the examples of the README and the manual, which `npm run check:package` type-checks.
// CONTRIBUTING.md describes the conventions.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { transformSync } from 'esbuild'
import t from 'tap'
import { examplesOf, PAGES } from './manual.js'

// Those that need other files are run by guide.test.js.
const examples = PAGES.flatMap(examplesOf).filter(({ needsFiles }) => !needsFiles)
const folder = t.testdir()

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
