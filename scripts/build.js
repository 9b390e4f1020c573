// Builds dist/esm and dist/cjs. With ESM alone, a CommonJS project's TypeBox schemas would not
// type-check against ours.
import { execFileSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const tsc = (...args) => execFileSync(process.execPath, [compiler, ...args], { stdio: 'inherit' })

rmSync('dist', { recursive: true, force: true })
tsc()
tsc('--module', 'commonjs', '--moduleResolution', 'bundler', '--outDir', 'dist/cjs', '--noCheck')
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
