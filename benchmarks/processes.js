import assert from 'node:assert/strict'
import { execFileSync, fork } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'

const pathOf = script => fileURLToPath(new URL(script, import.meta.url))

/** Runs a script of this folder in a fresh process, and parses the JSON that it prints. */
export function runScript (script, args, node = process.execPath) {
  const stdio = ['ignore', 'pipe', 'inherit']
  return JSON.parse(execFileSync(node, [pathOf(script), ...args], { stdio }))
}

/** Starts a script of this folder that listens on loopback and sends its address. */
export function startServer (script, args, { flags = [], node = process.execPath } = {}) {
  const child = fork(pathOf(script), args, { execArgv: flags, execPath: node })
  return new Promise((resolve, reject) => child
    .once('message', address => resolve({ child, address }))
    .once('exit', code => reject(new Error(`${[script, ...args].join(' ')} ended with ${code}`))))
}

/** The server's side of startServer, for Fastify or node:http. It ends with its parent. */
export async function serve (app) {
  const server = app.server ?? app
  await Promise.all([once(server, 'listening'), app.listen({ host: '127.0.0.1', port: 0 })])
  process.send(`http://127.0.0.1:${server.address().port}`)
  process.once('disconnect', () => process.exit())
}

/** Answers each message of the parent with the microseconds of CPU time that this process has used. */
export function reportCpuTime () {
  process.on('message', () => {
    const { user, system } = process.cpuUsage()
    process.send(user + system)
  })
}

/** Sends a message to a server's process, and gives its answer. */
export async function ask (child, message) {
  child.send(message)
  return (await once(child, 'message'))[0]
}

/** Sends `amount` requests to a server that reports its CPU time, and gives the microseconds of each. */
export async function cpuTimePerRequest ({ child, address }, amount, { url = '/', ...request } = {}) {
  // Imported here, so that the servers do not load it.
  const { default: autocannon } = await import('autocannon')
  const before = await ask(child, 'cpu')
  const load = { connections: 20, amount, sampleInt: 10 }
  const result = await autocannon({ ...request, ...load, url: address + url })
  assert.equal(result['2xx'], amount)
  return (await ask(child, 'cpu') - before) / amount
}
