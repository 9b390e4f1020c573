import { execFileSync } from 'node:child_process'
import { resolve } from 'node:path'

// The registry has no tag for it, so this is raised by hand each October.
const NEWEST_LTS = 26

/** Installs the newest Node LTS apart from the project's packages, and gives its path. */
export function installLts () {
  const prefix = resolve('node_modules/.cache/node-lts')
  const name = `node-${process.platform}-${process.arch}`
  const flags = ['--no-save', '--no-audit', '--no-fund', '--loglevel=error', '--prefix', prefix]
  execFileSync('npm', ['install', ...flags, `${name}@${NEWEST_LTS}`], { stdio: 'inherit' })
  return resolve(prefix, 'node_modules', name, 'bin/node')
}
