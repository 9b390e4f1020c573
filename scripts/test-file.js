// Runs test files after a quick build, which neither checks the types nor writes declarations.
import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { bundle } from './bundle.js'

const files = process.argv.slice(2)
const missing = files.filter(file => !existsSync(file))
if (files.length === 0 || missing.length > 0) {
  for (const file of missing) console.error(`There is no file ${file}`)
  console.error('Usage: npm run test:file -- test/plugin.test.js [more files]')
  process.exit(2)
}

await bundle({ sourceMaps: true })

// Plain Node starts sooner than tap's runner, which takes this timeout from .taprc.
const child = { env: { TAP_TIMEOUT: '240', ...process.env }, stdio: 'inherit' }
for (const file of files) {
  const { status } = spawnSync(process.execPath, ['--enable-source-maps', file], child)
  if (status !== 0) process.exitCode = 1
}
