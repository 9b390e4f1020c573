// Runs the tests of the last build on the newest Node LTS, which it installs from npm.
import { execFileSync } from 'node:child_process'
import { delimiter, dirname } from 'node:path'
import { installLts } from './lts.js'

const node = installLts()
const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH }
execFileSync('node', ['--version'], { env, stdio: 'inherit' })
execFileSync('node_modules/.bin/tap', ['--disable-coverage'], { env, stdio: 'inherit' })
