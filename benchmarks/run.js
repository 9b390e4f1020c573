// npm run bench [-- name ...]. The method is in docs/reference/performance.md.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import Fastify from 'fastify'
import { installLts } from '../scripts/lts.js'
import drivers from './cases/drivers.js'
import endpoints from './cases/endpoints.js'
import graphs from './cases/graphs.js'
import inputs from './cases/inputs.js'
import lists from './cases/lists.js'
import processes from './cases/processes.js'
import relations from './cases/relations.js'
import requests from './cases/requests.js'
import streams from './cases/streams.js'
import types from './cases/types.js'
import unions from './cases/unions.js'
import versions from './cases/versions.js'
import { median } from './measure.js'
import { installPeers, racePeers } from './peers/race.js'
import { runScript } from './processes.js'

const PROCESSES = 5
const CASES = {
  ...requests,
  ...endpoints,
  ...drivers,
  ...inputs,
  ...relations,
  ...unions,
  ...graphs,
  ...versions,
  ...lists,
  ...streams,
  ...processes,
  ...types
}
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

function printCases (names, nodes) {
  console.log(`\n| Work / baseline | Aim | ${nodes.map(({ title }) => title).join(' | ')} |`)
  console.log('|---|---|---|---|')
  for (const name of names) {
    const { title, atMost = 'for context' } = CASES[name]
    console.log(`| ${[title, atMost, ...nodes.map(({ path }) => measure(name, path))].join(' | ')} |`)
  }
}

if (args[0] === '--here') {
  console.log(JSON.stringify(await CASES[args[1]].run()))
} else {
  const known = [...Object.keys(CASES), 'peers']
  const unknown = args.find(name => !known.includes(name))
  if (unknown) throw new Error(`No case '${unknown}'. The cases are: ${known.join(', ')}`)
  const names = args.length > 0 ? args : known

  const nodes = [process.execPath, installLts()].map((path, index) =>
    ({ path, isLts: index > 0, title: `Node ${String(execFileSync(path, ['--version'])).trim()}` }))
  if (names.includes('peers')) installPeers()
  console.log(`Fastify ${Fastify().version}, ${cpus().length} × ${cpus()[0].model}`)

  const cases = names.filter(name => name !== 'peers')
  if (cases.length > 0) printCases(cases, nodes)
  if (names.includes('peers')) {
    for (const node of nodes) console.log(`\n${await racePeers(node)}`)
  }
}
