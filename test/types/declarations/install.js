// Lays packages out as pnpm does: a project sees only what it depends on, through links.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const installedIn = root => join(root, 'node_modules/.pnpm/fastify-jsend/node_modules/fastify-jsend')

export function writeFiles (folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
}

function link (target, path) {
  mkdirSync(dirname(path), { recursive: true })
  symlinkSync(target, path, 'junction')
}

/** Unpacks the tarball into the store of `root`. */
export function installTarball (root, tarball) {
  const folder = installedIn(root)
  mkdirSync(folder, { recursive: true })
  execFileSync('tar', ['-xzf', tarball, '-C', folder, '--strip-components=1'])
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })) {
    link(resolve('node_modules', name), join(folder, '..', name))
  }
}

/** Writes a project that depends on the tarball, and on these packages of the checkout. */
export function addProject (root, name, packages, files) {
  const folder = join(root, name)
  const dependencies = Object.fromEntries(['fastify-jsend', ...packages].map(each => [each, '*']))
  writeFiles(folder, { ...files, 'package.json': JSON.stringify({ type: 'module', dependencies }) })
  link(installedIn(root), join(folder, 'node_modules/fastify-jsend'))
  for (const each of packages) link(resolve('node_modules', each), join(folder, 'node_modules', each))
  return Object.keys(files).map(file => join(folder, file))
}
