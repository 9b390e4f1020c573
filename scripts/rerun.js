import { execFileSync } from 'node:child_process'

// These only run the compiler, which says the same on any Node and with any other dependency.
const COMPILER_ONLY = 'test/{doc-comments,types/declarations,types/mistakes}.test.js'

/** Runs the tests of the last build again, with no coverage. */
export function rerunTests (args, env = process.env) {
  const flags = ['--disable-coverage', `--exclude=${COMPILER_ONLY}`]
  execFileSync('node_modules/.bin/tap', [...flags, ...args], { env, stdio: 'inherit' })
}
