// Writes the JavaScript of dist/esm and dist/cjs. Bundled, since Node pays for each file it imports.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { posix, relative, resolve, sep } from 'node:path'
import { build, transform } from 'esbuild'

const { basename, dirname, join } = posix
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'))

/** The subpaths' files, from the top of the checkout and with no extension. */
export const ENTRIES = Object.values(exports).filter(builds => builds.import)
  .map(builds => builds.import.default.slice('./dist/esm/'.length, -'.js'.length))

const TARGET = { platform: 'node', target: 'es2023' }
const COMMONJS = { ...TARGET, format: 'cjs', supported: { 'dynamic-import': false } }
const OUTPUT = { outdir: 'dist/esm', sourcemap: 'external', metafile: true, write: false }

export function write (path, text) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

const SOURCES = [...ENTRIES, 'test/internals'].map(entry => `${entry}.ts`)
const ROOT = 'lib/index.ts'
// These are of use with no server, so they load no more than they import.
const STANDALONE = /^lib\/(client|envelope)\//

/** The other entries import the root. Or else they would cut it into twenty chunks, and slow it. */
const keepRootWhole = {
  name: 'keep the root whole',
  setup (bundler) {
    const paths = SOURCES.filter(source => source !== ROOT && !STANDALONE.test(source))
      .map(source => resolve(source))
    const addition = `import ${JSON.stringify(resolve(ROOT))}`
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => paths.includes(path)
      ? { contents: readFileSync(path, 'utf8') + addition, loader: 'ts' }
      : undefined)
  }
}

/** Each module goes into one file, which all the entries that need it share. */
const buildModules = () => build({
  ...TARGET,
  ...OUTPUT,
  entryPoints: SOURCES,
  plugins: [keepRootWhole],
  outbase: '.',
  chunkNames: 'chunks/[hash]',
  format: 'esm',
  bundle: true,
  splitting: true,
  packages: 'external',
  external: ['*.cjs'],
  // Dead code must stay, for coverage to find it.
  treeShaking: false
})

/** A .cts file needs a real `require`, so it is a file of its own in both builds. */
const buildCommonJs = () => build({
  ...COMMONJS,
  ...OUTPUT,
  entryPoints: readdirSync('lib', { recursive: true })
    .filter(file => file.endsWith('.cts')).map(file => `lib/${file}`),
  entryNames: 'chunks/[name]',
  outExtension: { '.js': '.cjs' }
})

/** Names for stack traces: a folder's largest chunk has its name, and any other a module's. */
function nameChunks (outputs) {
  const names = new Map()
  const chunks = Object.entries(outputs).filter(([path]) => /\/chunks\/\w+\.js$/.test(path))
  for (const [path, { inputs }] of chunks.sort(([, a], [, b]) => b.bytes - a.bytes)) {
    const [largest] = Object.keys(inputs)
      .sort((a, b) => inputs[b].bytesInOutput - inputs[a].bytesInOutput)
    const parts = largest.replace(/^lib\/|\.ts$/g, '').split('/')
    const isTaken = [...names.values()].includes(`${parts[0]}.js`)
    const name = isTaken ? parts.join('-') : parts[0]
    names.set(basename(path), `${ROOT in inputs ? 'core' : name}.js`)
  }
  return names
}

/**
 * esbuild calls a class that refers to itself `_Name`. Its `keepNames` would undo that, but also
 * defines a property on each closure that a request makes.
 */
function restoreClassNames (code) {
  const names = [...code.matchAll(/ = class _(\w+)/g)].map(([, name]) => name)
  return names.reduce((text, name) => text.replace(new RegExp(`\\b_${name}\\b`, 'g'), name), code)
}

/** esbuild splits only ES modules, so the CommonJS build is a translation of each file. */
async function toCommonJs (path, code) {
  // esbuild exports through getters, which would slow each call from one chunk to another.
  const footer = path.startsWith('chunks/') ? 'module.exports = { ...module.exports };' : ''
  return path.endsWith('.cjs') ? code : (await transform(code, { ...COMMONJS, footer })).code
}

/** Source maps lead coverage and stack traces from dist/esm back to lib/. They are never packed. */
export async function bundle ({ sourceMaps }) {
  // esbuild has printed the error already.
  const builds = await Promise.all([buildModules(), buildCommonJs()]).catch(() => process.exit(1))
  const names = nameChunks(builds[0].metafile.outputs)
  const files = new Map(builds.flatMap(({ outputFiles }) => outputFiles)
    .map(({ path, text }) => [relative('dist/esm', path).replaceAll(sep, '/'), text]))
  const renamed = text => text.replace(/\b[A-Z\d]{8}\.js\b/g, name => names.get(name) ?? name)

  for (const format of ['esm', 'cjs']) rmSync(`dist/${format}/chunks`, { recursive: true, force: true })
  write('dist/cjs/package.json', '{ "type": "commonjs" }\n')
  for (const [hashed, text] of files) {
    if (hashed.endsWith('.map')) continue
    const path = renamed(hashed)
    const toChunks = posix.relative(dirname(path), 'chunks')
    const code = renamed(text).replace(/(?<=from ")\.[^"]*\.cjs(?=")/g, file =>
      `./${join(toChunks, basename(file))}`)

    const link = sourceMaps ? `//# sourceMappingURL=${basename(path)}.map\n` : ''
    write(`dist/esm/${path}`, restoreClassNames(code) + link)
    if (sourceMaps) write(`dist/esm/${path}.map`, files.get(`${hashed}.map`))
    write(`dist/cjs/${path}`, restoreClassNames(await toCommonJs(path, code)))
  }
}
