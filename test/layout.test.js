import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'

// A file may import from its own part, and from the parts before it.
const PARTS = [
  'core', 'http', 'schema', 'envelope', 'present', 'context', 'validation', 'errors', 'endpoint',
  'reply', 'plugin.ts', 'index.ts', 'client', 'entity', 'pagination', 'locale', 'cache', 'openapi',
  'versioning'
]

const sourcesIn = folder => readdirSync(folder, { recursive: true })
  .filter(file => /(?<!\.tst)\.ts$/.test(file)).map(file => join(folder, file))
const [files, types] = ['lib', 'types'].map(sourcesIn)
const sourceOf = file => readFileSync(file, 'utf8')
const imports = new Map([...files, ...types].map(file => [
  file,
  [...sourceOf(file).matchAll(/^(?:import|export|\}).* '(\..+)\.js'/gm)]
    .map(([, path]) => join(dirname(file), `${path}.ts`))
]))
const rankOf = file => files.includes(file) ? PARTS.indexOf(file.split(/[\\/]/)[1]) : -1
const matching = pattern => files.filter(file => pattern.test(sourceOf(file)))

t.test('imports run one way between the parts', async t => {
  t.strictSame(files.filter(file => rankOf(file) === -1), [])
  t.strictSame(files.filter(file => imports.get(file).some(to => rankOf(to) > rankOf(file))), [])
})

t.test('types/ imports nothing from lib/', async t => {
  t.ok(types.some(file => imports.get(file).length > 0))
  t.strictSame(types.filter(file => imports.get(file).some(to => !types.includes(to))), [])
})

t.test('no import leads in a circle', async t => {
  const left = new Set(imports.keys())
  for (let size; size !== left.size;) {
    size = left.size
    for (const file of left) if (!imports.get(file).some(to => left.has(to))) left.delete(file)
  }
  t.strictSame([...left], [])
})

t.test('the way of a success and the way of an error do not import each other', async t => {
  for (const [from, to] of [['success', 'failure'], ['failure', 'success']]) {
    const own = files.filter(file => file.startsWith(join('lib/reply', from)))
    t.ok(own.length > 0)
    t.strictSame(own.flatMap(file => imports.get(file)).filter(it => it.includes(join('reply', to))), [])
  }
})

t.test("one file looks for Fastify's symbols", async t => {
  t.strictSame(matching(/getOwnPropertySymbols|from 'fastify\//), [join('lib/context/internals.ts')])
})

t.test('one file registers symbols', async t => {
  t.strictSame(matching(/Symbol\.for\(/), [join('lib/core/symbols.ts')])
})

t.test('the parts below reply/ never see a reply', async t => {
  const below = files.filter(file => /^lib.(core|schema|envelope|present|validation|errors)/.test(file))
  t.strictSame(below.filter(file => sourceOf(file).includes('FastifyReply')), [])
})
