// Runs many test files in one process, since starting tap and Fastify takes longer than most files do.
// In a suite, a file's `import t from 'tap'` gives a subtest of its own, so it runs as it does alone.
import { deepStrictEqual } from 'node:assert'
import { readdirSync } from 'node:fs'
import { register } from 'node:module'
import root from 'tap'

/** A file belongs to the first suite that matches its path. Each has a file in suites/. */
const SUITES = {
  compiler: /^(types\/|doc-comments)/,
  heap: /loading\/bounds|heap/,
  apps: /^(blog\/|guide)/,
  drivers: /^(drivers|lists|streams)\//,
  entity: /^(entity|graphs|input)\//,
  documents: /^(openapi|schema|versioning)\//,
  plugins: /^(cache|pagination|locale|client|ecosystem)\/|^docs/,
  differential: /^differential\//,
  core: /./
}

/** These depend on what their process has loaded, or change how it loads. */
const NEEDS_OWN_PROCESS = /late-import|missing-peer|blog\/documents/

const FILES = readdirSync('test', { recursive: true }).filter(file => file.endsWith('.test.js')).sort()
  .map(file => file.replaceAll('\\', '/'))

let current
export { current as default }

export async function runSuite (name) {
  // Without its file, a suite's tests would never run.
  deepStrictEqual(readdirSync('test/suites'), Object.keys(SUITES).map(suite => `${suite}.js`).sort())
  register(`data:text/javascript,${encodeURIComponent(`
    export function resolve (name, context, next) {
      const isTestFile = name === 'tap' && context.parentURL.endsWith('.test.js')
      return next(isTestFile ? ${JSON.stringify(import.meta.url)} : name, context)
    }
  `)}`)
  const suiteOf = file => Object.keys(SUITES).find(suite => SUITES[suite].test(file))
  for (const file of FILES.filter(file => suiteOf(file) === name)) {
    if (NEEDS_OWN_PROCESS.test(file)) {
      await root.spawn(process.execPath, [...process.execArgv, `test/${file}`], file)
      continue
    }
    await root.test(file, async t => {
      current = t
      await import(`./${file}`)
    })
  }
}
