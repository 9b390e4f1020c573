// npm run bench [-- name ...]. The method is in docs/performance.md.
import { cpus } from 'node:os'
import Fastify from 'fastify'
import cursors from './cases/cursors.js'
import processes from './cases/processes.js'
import represent from './cases/represent.js'
import requests from './cases/requests.js'
import { median } from './measure.js'
import { runScript } from './processes.js'

const PROCESSES = 5
const CASES = { ...requests, ...represent, ...cursors, ...processes }
const args = process.argv.slice(2)
const round = value => Number(value.toPrecision(3))

function aimOf ({ atMost, atLeast }, ratio) {
  if (atMost === undefined && atLeast === undefined) return 'for context'
  const isMet = atMost === undefined ? ratio >= atLeast : ratio <= atMost
  return `${atMost === undefined ? `≥ ${atLeast}` : `≤ ${atMost}`}${isMet ? '' : ', MISSED'}`
}

if (args[0] === '--here') {
  console.log(JSON.stringify(await CASES[args[1]].run()))
} else {
  const unknown = args.find(name => !Object.hasOwn(CASES, name))
  if (unknown) throw new Error(`No case '${unknown}'. The cases are: ${Object.keys(CASES).join(', ')}`)

  const machine = `${cpus().length} × ${cpus()[0].model}`
  console.log(`Node ${process.version}, Fastify ${Fastify().version}, ${machine}\n`)
  console.log('| Work / against | Figures | Ratio | Aim | Baseline / itself |\n|---|---|---|---|---|')
  for (const name of args.length > 0 ? args : Object.keys(CASES)) {
    // Fresh processes, so that no case trains the compiler for the next, and its luck evens out.
    const runs = Array.from({ length: PROCESSES }, () => runScript('run.js', ['--here', name]))
    const [candidate, baseline, ratio, noise] = ['candidate', 'baseline', 'ratio', 'noise']
      .map(figure => median(runs.map(run => run[figure])))
    const figures = `${round(candidate)} / ${round(baseline)} ${runs[0].unit}`
    const cells = [CASES[name].title, figures, round(ratio), aimOf(CASES[name], ratio), round(noise)]
    console.log(`| ${cells.join(' | ')} |`)
  }
}
