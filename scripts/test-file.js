// Runs test files after a quick build: esbuild strips the types, and neither checks them nor writes
// declarations. Both builds are rewritten, since some tests load the two together.
import { spawnSync } from 'node:child_process'
import { existsSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'

const files = process.argv.slice(2)
const missing = files.filter(file => !existsSync(file))
if (files.length === 0 || missing.length > 0) {
  for (const file of missing) console.error(`There is no file ${file}`)
  console.error('Usage: npm run test:file -- test/plugin.test.js [more files]')
  process.exit(2)
}

const COMMON = { outbase: '.', platform: 'node', target: 'es2023', sourcemap: true }
// As tsc does, this turns `import()` into `require`.
const COMMONJS = { format: 'cjs', supported: { 'dynamic-import': false } }

const builds = Object.entries({ esm: { format: 'esm' }, cjs: COMMONJS }).flatMap(([name, options]) => {
  const shared = { ...COMMON, outdir: `dist/${name}` }
  return [
    build({ ...shared, ...options, entryPoints: ['lib/**/*.ts', 'types/*.ts'] }),
    // A .cts file is CommonJS in both builds.
    build({ ...shared, ...COMMONJS, entryPoints: ['lib/**/*.cts'], outExtension: { '.js': '.cjs' } })
  ]
})
// esbuild has printed the error already.
await Promise.all(builds).catch(() => process.exit(1))
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')

// Plain Node starts sooner than tap's runner, which takes this timeout from .taprc.
const child = { env: { TAP_TIMEOUT: '240', ...process.env }, stdio: 'inherit' }
for (const file of files) {
  const { status } = spawnSync(process.execPath, ['--enable-source-maps', file], child)
  if (status !== 0) process.exitCode = 1
}
