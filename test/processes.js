import { execFile, fork, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:net'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import processOnSpawn from 'process-on-spawn'

// tap adds its loaders and its coverage to every child by this hook, which doubles a child's time.
processOnSpawn.removeAllListeners()
const { NODE_V8_COVERAGE, ...inherited } = process.env
// A child does get the preload that chooses the release of Fastify, so that it tests the same one.
const preloads = ['oldest.js', 'next.js']
  .filter(file => process.execArgv.some(flag => flag.includes(`test/${file}`)))
  .map(file => `--import=${new URL(file, import.meta.url)}`)
// Those call `module.register`, of which Node 26 warns.
const flags = preloads.length > 0 ? ['--disable-warning=DEP0205', ...preloads] : []
export const cleanEnv = { ...inherited, NODE_OPTIONS: flags.join(' ') }

/** The package of the compiler. A run on the oldest dependencies has the oldest that is supported. */
export const COMPILER = cleanEnv.NODE_OPTIONS.includes('oldest.js') ? 'typescript-5.9' : 'typescript'

export function findOnPath (name) {
  return process.env.PATH.split(delimiter).map(folder => join(folder, name)).find(existsSync)
}

export async function freePort () {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a process that ends with the test. `printed(pattern)` waits for its output to match. */
export function start (t, command, args, options) {
  const child = spawn(command, args, { ...options, env: { ...cleanEnv, ...options?.env } })
  t.teardown(() => { child.kill('SIGKILL') })
  let output = ''
  const checks = new Set()
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', chunk => {
      output += chunk
      for (const check of checks) check()
    })
  }
  child.printed = pattern => new Promise((resolve, reject) => {
    const check = () => { if (pattern.test(output)) resolve(output.match(pattern)) }
    checks.add(check)
    child.once('close', () => reject(new Error(`${command} ended before ${pattern}:\n${output}`)))
    check()
  })
  return child
}

export const ADDRESS = /http:\/\/127\.0\.0\.1:\d+(?=\D)/

let compiler

/** Type-checks files under `strict`, and gives the errors as tsc prints them. One call at a time. */
export async function typeCheck (files) {
  // In a process of its own, since the compiler is slow under coverage.
  const options = { env: cleanEnv, execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }
  compiler ??= fork(new URL('compiler.js', import.meta.url), [COMPILER], options)
  for (const handle of [compiler, compiler.channel]) handle.ref()
  compiler.send(files)
  const [errors] = await once(compiler, 'message')
  for (const handle of [compiler, compiler.channel]) handle.unref()
  return errors
}

/** Runs the script at a URL in a heap of 256 MB, and gives the lines of JSON that it prints. */
export async function runInSmallHeap (script, ...given) {
  const args = ['--max-old-space-size=256', fileURLToPath(script), ...given]
  const { stdout } = await promisify(execFile)(process.execPath, args, { env: cleanEnv })
  return stdout.trim().split('\n').map(line => JSON.parse(line))
}
