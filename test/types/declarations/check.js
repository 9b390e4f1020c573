// A package in a monorepo exports these, so the compiler must be able to write their types down.
// `npm run check:package` runs this test, and gives it the tarball's path.
import { execFile } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { cleanEnv } from '../../processes.js'
import { addProject, installTarball } from './install.js'
import { manualFiles } from './manual.js'

t.setTimeout(600_000)

const FOLDER = 'test/types/declarations'
const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

// The first is the result of `Object.fromEntries`. The second is recursive, and has no annotation.
const KNOWN_ANYS = / zodPartsOf$/

const filesIn = folder => Object.fromEntries(readdirSync(join(FOLDER, folder))
  .map(name => [name, readFileSync(join(FOLDER, folder, name), 'utf8')]))

/** A file for each subpath, which exports each of its values again. */
async function publicValues () {
  const files = {}
  for (const subpath of Object.keys(manifest.exports).filter(path => !path.endsWith('.json'))) {
    const entry = `fastify-jsend${subpath.slice(1)}`
    const names = Object.keys(await import(entry)).filter(name => name !== 'default').join(', ')
    files[`${entry.replace('/', '-')}.ts`] = `
      import { ${names} } from '${entry}'
      import * as all from '${entry}'
      export const values = { ${names} }
      export const spread = { ...all }`
  }
  return files
}

/** The files as ES modules and as CommonJS, which get different builds. */
const inBothFormats = files => Object.fromEntries(['m', 'c'].flatMap(format =>
  Object.entries(files).map(([name, text]) =>
    [name.replace(/ts$/, `${format}ts`), text.replaceAll(/(?<=from '\.\/\w+\.)js/g, `${format}js`)])))

// Outside the checkout, where the compiler could reach any of the package's files by a relative path.
const root = realpathSync(mkdtempSync(join(tmpdir(), 'fastify-jsend-')))
t.teardown(() => rmSync(root, { recursive: true }))
installTarball(root, process.argv[2])

// What openapi-fetch returns is written in terms of its helpers.
const CLIENT = ['openapi-fetch', 'openapi-typescript-helpers']
const typebox = addProject(root, 'typebox', ['fastify', '@sinclair/typebox', ...CLIENT],
  inBothFormats({ ...filesIn('typebox'), ...await publicValues() }))
const zod = addProject(root, 'zod', ['fastify', 'zod', 'typebox'], inBothFormats(filesIn('zod')))
const browser = addProject(root, 'browser', [], filesIn('browser'))
const manual = addProject(root, 'manual',
  [...Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }), CLIENT[1]], manualFiles)

const consumer = readFileSync(join(FOLDER, 'consumer.ts'), 'utf8').replaceAll(".js'", ".mjs'")
const consumers = { [join(root, 'typebox/consumer.mts')]: consumer }

const OPTIONS = {
  strict: true,
  declaration: true,
  composite: true,
  rootDir: root,
  target: 'esnext',
  experimentalDecorators: true,
  types: ['node'],
  typeRoots: [resolve('node_modules/@types')]
}
const BUNDLER = { ...OPTIONS, module: 'preserve', moduleResolution: 'bundler' }
const NODENEXT = { ...OPTIONS, module: 'nodenext' }
const BROWSER = { ...BUNDLER, types: [], lib: ['es2023', 'dom'] }

const [esm, cjs] = ['.mts', '.cts'].map(end => [...typebox, ...zod].filter(file => file.endsWith(end)))

// Each run is slow, so each compiler and each way of resolving is tried once, and not every pair.
const RUNS = {
  typescript: [
    { name: 'nodenext', files: [...esm, ...manual], consumers, compilerOptions: NODENEXT },
    { name: 'browser', files: browser, compilerOptions: BROWSER }
  ],
  'typescript-5.9': [
    { name: 'bundler', files: [...esm, ...manual], consumers, compilerOptions: BUNDLER },
    // Apart from the ES modules, since both builds add to Fastify's types, each with its own TypeBox.
    { name: 'commonjs', files: cjs, compilerOptions: NODENEXT }
  ]
}

const reports = Object.assign({}, ...await Promise.all(Object.keys(RUNS).map(async compiler => {
  const job = join(root, `${compiler}.json`)
  writeFileSync(job, JSON.stringify({ compiler, root, runs: RUNS[compiler] }))
  const { stdout } = await promisify(execFile)(process.execPath, [join(FOLDER, 'compile.js'), job],
    { env: cleanEnv, maxBuffer: Infinity })
  return JSON.parse(stdout)
})))

for (const { name } of Object.values(RUNS).flat()) {
  t.test(`${name}: the sources and their declarations compile, and no type becomes any`, async t => {
    t.strictSame(reports[name].errors, [])
    t.strictSame(reports[name].anys.filter(found => !KNOWN_ANYS.test(found)), [])
  })
}

t.test("an example's values are exported, though it does not say so", async t => {
  t.match(reports.nodenext.texts['manual/nodenext/server.d.ts'], /declare const Llama: .*NamedEntity/)
})

// The compiler finds a name only in a subpath that the project has loaded.
t.test('a subpath exports all the names that its results need', async t => {
  for (const [file, subpath] of [['entities', 'entity'], ['versions', 'versioning']]) {
    const named = reports.nodenext.texts[`typebox/nodenext/${file}.d.mts`].match(/fastify-jsend[\w/]*/g)
    t.strictSame([...new Set(named)], [`fastify-jsend/${subpath}`])
  }
})

t.test("the client's types load neither Fastify's nor Node's", async t => {
  const { loaded } = reports.browser
  t.ok(loaded.some(file => file.endsWith('/types/paths/index.d.ts')), 'PathsOf is loaded')
  t.strictSame(loaded.filter(file => /node_modules\/(fastify|@types\/node)\//.test(file)), [])
})
