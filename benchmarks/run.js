// npm run bench [-- name ...]. The method is in docs/reference/performance.md.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import Fastify from 'fastify'
import { installLts } from '../scripts/lts.js'
import cursors from './cases/cursors.js'
import endpoints from './cases/endpoints.js'
import processes from './cases/processes.js'
import relations from './cases/relations.js'
import requests from './cases/requests.js'
import types from './cases/types.js'
import versions from './cases/versions.js'
import { median } from './measure.js'
import { runScript } from './processes.js'

const PROCESSES = 5
const CASES = { ...requests, ...endpoints, ...relations, ...versions, ...cursors, ...processes, ...types }
const args = process.argv.slice(2)

/** In fresh processes, so that no case trains the compiler for the next, and its luck evens out. */
function measure (name, node) {
  const length = CASES[name].isCounted ? 1 : PROCESSES
  const runs = Array.from({ length }, () => runScript('run.js', ['--here', name], node))
  const [baseline, ratio, noise] = ['baseline', 'ratio', 'noise']
    .map(figure => median(runs.map(run => run[figure])))
  const verdict = ratio > CASES[name].atMost ? ' MISSED' : ''
  const against = `${Number(baseline.toPrecision(2))} ${runs[0].unit}, noise ${noise.toFixed(2)}`
  return `${ratio.toFixed(2)}${verdict} (${against})`
}

if (args[0] === '--here') {
  console.log(JSON.stringify(await CASES[args[1]].run()))
} else {
  const unknown = args.find(name => !Object.hasOwn(CASES, name))
  if (unknown) throw new Error(`No case '${unknown}'. The cases are: ${Object.keys(CASES).join(', ')}`)

  const nodes = [process.execPath, installLts()]
  const versions = nodes.map(node => `Node ${String(execFileSync(node, ['--version'])).trim()}`)
  console.log(`Fastify ${Fastify().version}, ${cpus().length} × ${cpus()[0].model}\n`)
  console.log(`| Work / baseline | Aim | ${versions.join(' | ')} |\n|---|---|---|---|`)
  for (const name of args.length > 0 ? args : Object.keys(CASES)) {
    const { title, atMost = 'for context' } = CASES[name]
    console.log(`| ${[title, atMost, ...nodes.map(node => measure(name, node))].join(' | ')} |`)
  }
}
