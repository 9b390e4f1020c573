// A real Postgres on loopback, for the drivers that need a server. `.ci/run` installs Debian's.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { findOnPath, freePort } from './processes.js'

// Debian keeps the server's programs off the PATH.
const DEBIAN = '/usr/lib/postgresql'
const inDebian = existsSync(DEBIAN) ? readdirSync(DEBIAN).map(at => join(DEBIAN, at, 'bin/initdb')) : []
const initdb = findOnPath('initdb') ?? inDebian.findLast(existsSync)

/** The reason to skip a test that needs the server, if there is one. */
export const withoutPostgres = initdb === undefined && 'Postgres is not installed'

// Postgres refuses to run as root.
const NOBODY = 65534
const owner = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {}

/** Starts an empty server. Gives its `url`, and a function that stops it. */
export async function startPostgres () {
  const folder = mkdtempSync(join(tmpdir(), 'fastify-jsend-'))
  if (owner.uid) chownSync(folder, owner.uid, owner.gid)
  const options = { ...owner, cwd: folder, env: { LC_ALL: 'C' } }
  execFileSync(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options)

  const port = await freePort()
  const flags = ['-D', folder, '-p', port, '-h', '127.0.0.1', '-k', '', '-F']
  const server = spawn(join(dirname(initdb), 'postgres'), flags, options)
  let log = ''
  await new Promise((resolve, reject) => {
    server.stderr.on('data', text => { if (/ready to accept/.test(log += text)) resolve() })
    server.once('exit', () => reject(new Error(`Postgres did not start:\n${log}`)))
  })
  async function stop () {
    server.kill('SIGQUIT')
    await once(server, 'exit')
    rmSync(folder, { recursive: true })
  }
  return { url: `postgres://test@127.0.0.1:${port}/postgres`, stop }
}
