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
export async function startServer (script, args, flags = []) {
  const child = fork(pathOf(script), args, { execArgv: flags })
  const [address] = await once(child, 'message')
  return { child, address }
}

/** The server's side of startServer. It ends with its parent. */
export async function serve (app) {
  process.send(await app.listen({ host: '127.0.0.1', port: 0 }))
  process.once('disconnect', () => process.exit())
}
