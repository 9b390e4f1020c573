import { execFileSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { delimiter, dirname, resolve } from 'node:path'

// The npm registry has no tag for Node's newest LTS, so this is raised by hand each October.
const NEWEST_LTS = 26

export const ALL_SUITES = readdirSync('test/suites').map(file => `test/suites/${file}`)

/** Installs the newest Node LTS apart from the project's packages, and gives its path. */
export function installLts () {
  const prefix = resolve('node_modules/.cache/node-lts')
  const name = `node-${process.platform}-${process.arch}`
  const flags = ['--no-save', '--no-audit', '--no-fund', '--loglevel=error', '--prefix', prefix]
  execFileSync('npm', ['install', ...flags, `${name}@${NEWEST_LTS}`], { stdio: 'inherit' })
  return resolve(prefix, 'node_modules', name, 'bin/node')
}

/** Runs tap there, with no coverage. That Node is put first in PATH, so child processes get it too. */
export function tapOnLts (args) {
  const env = { ...process.env, PATH: dirname(installLts()) + delimiter + process.env.PATH }
  execFileSync('node', ['--version'], { env, stdio: 'inherit' })
  execFileSync('node_modules/.bin/tap', ['--disable-coverage', ...args], { env, stdio: 'inherit' })
}
