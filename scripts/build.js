// Checks the types, and builds dist/esm and dist/cjs. With ESM alone, a CommonJS project's TypeBox
// schemas would not type-check against ours. `--release` leaves out the source maps.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { posix } from 'node:path'
import { bundle, ENTRIES, write } from './bundle.js'

// The `outDir` of tsconfig.json. It outlives dist/, so the compiler checks only what has changed.
const DECLARATIONS = '.cache/tsc'
const RELATIVE_IMPORT = /(?<=(?:from |import |import\()['"])\.[^'"]*(?=['"])/g

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const flags = ['--incremental', '--emitDeclarationOnly']
const { status } = spawnSync(process.execPath, [compiler, ...flags], { stdio: 'inherit' })
if (status !== 0) process.exit(1)

rmSync('dist', { recursive: true, force: true })
await bundle({ sourceMaps: !process.argv.includes('--release') })

// Only the declarations that an entry leads to. The loop also visits what it adds to the set.
const reached = new Set(ENTRIES.map(entry => `${entry}.d.ts`))
for (const file of reached) {
  const text = readFileSync(`${DECLARATIONS}/${file}`, 'utf8')
  for (const format of ['esm', 'cjs']) write(`dist/${format}/${file}`, text)
  for (const path of text.match(RELATIVE_IMPORT) ?? []) {
    const target = posix.join(file, '..', path).replace(/\.(c?)js$/, '.d.$1ts')
    // An example in a comment may import a file of the app's.
    if (existsSync(`${DECLARATIONS}/${target}`)) reached.add(target)
  }
}
