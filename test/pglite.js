// Makes `PGlite.create()` start from a saved empty database, which takes a quarter of the time.
// A test imports PGlite from here, and the blog's process has this file preloaded.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { setFlagsFromString } from 'node:v8'
import { PGlite } from '@electric-sql/pglite'

// Under node_modules, so that it goes when another release of PGlite is installed.
const FOLDER = new URL('../node_modules/.cache/', import.meta.url)
const EMPTY = new URL('empty-pglite.tar', FOLDER)

// Optimising Postgres takes longer than a test's queries do.
setFlagsFromString('--liftoff-only')

const create = PGlite.create.bind(PGlite)
PGlite.create = async options => {
  if (existsSync(EMPTY)) return create({ ...options, loadDataDir: new Blob([readFileSync(EMPTY)]) })
  const database = await create(options)
  const draft = new URL(`empty-pglite.${process.pid}`, FOLDER)
  mkdirSync(FOLDER, { recursive: true })
  writeFileSync(draft, Buffer.from(await (await database.dumpDataDir('none')).arrayBuffer()))
  renameSync(draft, EMPTY)
  return database
}

export { PGlite }
