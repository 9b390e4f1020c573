import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'

// A file may import from its own part, and from the parts before it.
const PARTS = [
  'core', 'http', 'schema', 'envelope', 'present', 'context', 'validation', 'errors', 'endpoint',
  'reply', 'plugin.ts', 'index.ts', 'client', 'entity', 'pagination', 'locale', 'cache', 'openapi',
  'versioning'
]

const files = readdirSync('lib', { recursive: true }).filter(file => file.endsWith('.ts'))
const sourceOf = file => readFileSync(join('lib', file), 'utf8')
const imports = new Map(files.map(file => [
  file,
  [...sourceOf(file).matchAll(/(?:from|import) '(\..+)\.js'/g)]
    .map(([, path]) => join(dirname(file), `${path}.ts`))
    .filter(target => files.includes(target))
]))
const rankOf = file => PARTS.indexOf(file.split(/[\\/]/)[0])

t.test('imports run one way between the parts', async t => {
  t.strictSame(files.filter(file => rankOf(file) === -1), [])
  t.strictSame(files.filter(file => imports.get(file).some(to => rankOf(to) > rankOf(file))), [])
})

t.test('no import leads in a circle', async t => {
  const left = new Set(files)
  for (let size; size !== left.size;) {
    size = left.size
    for (const file of left) if (!imports.get(file).some(to => left.has(to))) left.delete(file)
  }
  t.strictSame([...left], [])
})

t.test('the way of a success and the way of an error do not import each other', async t => {
  for (const [from, to] of [['success', 'failure'], ['failure', 'success']]) {
    const own = files.filter(file => file.startsWith(join('reply', from)))
    t.ok(own.length > 0)
    t.strictSame(own.filter(file => imports.get(file).some(it => it.startsWith(join('reply', to)))), [])
  }
})

t.test("one file looks for Fastify's symbols", async t => {
  t.strictSame(files.filter(file => /getOwnPropertySymbols|from 'fastify\//.test(sourceOf(file))),
    [join('context', 'internals.ts')])
})

t.test('the parts below reply/ never see a reply', async t => {
  const below = files.filter(file => /^(core|schema|envelope|present|validation|errors)/.test(file))
  t.strictSame(below.filter(file => sourceOf(file).includes('FastifyReply')), [])
})
