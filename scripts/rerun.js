import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'

export function suitesExcept (name) {
  return readdirSync('test/suites').filter(file => file !== `${name}.js`)
    .map(file => `test/suites/${file}`)
}

/** Runs tests of the last build again, with no coverage. */
export function rerunTests (args, env = process.env) {
  execFileSync('node_modules/.bin/tap', ['--disable-coverage', ...args], { env, stdio: 'inherit' })
}
