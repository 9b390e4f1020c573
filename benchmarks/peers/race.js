// Races the three routes against the peers, by the CPU time of each server over loopback HTTP.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { figureOf, inRounds, median, ratioOf } from '../measure.js'
import { cpuTimePerRequest, startServer } from '../processes.js'
import { DRAFT, REQUESTS } from '../three-routes.js'

const PEERS = {
  byHand: 'Fastify with TypeBox response schemas, wrapping by hand',
  'zod-provider': 'Fastify with the Zod provider',
  hono: 'Hono with zod-openapi',
  orpc: 'oRPC',
  nest: 'NestJS with class-transformer'
}
// Two processes of one program can differ by a tenth for good, so each heat starts new ones.
const HEATS = 5
// The margin to the first peer is small, so it has `close` further rounds without the others.
const ROUNDS = { warmUp: 7, all: 7, close: 18 }
const REQUESTS_IN_A_TURN = { 'one row': 2000, '100 rows': 400, POST: 1500 }
const INVALID = [{ url: '/posts/1.5' }, { url: '/posts', body: JSON.stringify({ ...DRAFT, title: '' }) }]

function aimOf (peer, route, { isLts }) {
  if (peer !== 'byHand') return 1
  if (route !== '100 rows') return 1.05
  return isLts ? 0.95 : 0.85
}

/** Installs the peers' packages in this folder, apart from the project's own. */
export function installPeers () {
  const cwd = fileURLToPath(new URL('.', import.meta.url))
  const options = { cwd, stdio: ['ignore', process.stderr, process.stderr] }
  execFileSync('npm', ['ci', '--no-audit', '--no-fund', '--loglevel=error'], options)
  execFileSync(process.execPath, ['../../node_modules/typescript/bin/tsc'], options)
}

const asHttp = request => request.body === undefined
  ? request
  : { ...request, method: 'POST', headers: { 'content-type': 'application/json' } }

async function answerOf ({ address }, { url, ...request }) {
  const response = await fetch(address + url, asHttp(request))
  return { status: response.status, body: await response.text() }
}

/** Each side must send the bytes and the status that we do, and refuse what we refuse. */
async function assertAlike (servers) {
  for (const [name, server] of Object.entries(servers)) {
    for (const request of Object.values(REQUESTS)) {
      const answer = await answerOf(server, request)
      assert.deepEqual({ name, ...answer }, { name, ...await answerOf(servers.ours, request) })
      assert.doesNotMatch(answer.body, /secret/)
    }
    for (const request of INVALID) {
      assert.equal((await answerOf(server, request)).status, 400, `${name} must refuse ${request.url}`)
    }
  }
}

async function raceRoute (servers, route) {
  const sides = Object.fromEntries(Object.entries(servers).map(([name, server]) =>
    [name, () => cpuTimePerRequest(server, REQUESTS_IN_A_TURN[route], asHttp(REQUESTS[route]))]))
  const { ours, byHand, copy } = sides
  await inRounds(sides, ROUNDS.warmUp)
  return [...await inRounds(sides, ROUNDS.all), ...await inRounds({ ours, byHand, copy }, ROUNDS.close)]
}

/** Starts every server on that Node, and gives the rounds of each route. */
async function runHeat (node) {
  const servers = {}
  try {
    for (const name of ['ours', ...Object.keys(PEERS), 'copy']) {
      const side = name === 'copy' ? 'ours' : name
      servers[name] = await startServer('peers/server.js', [side], { node: node.path })
    }
    await assertAlike(servers)
    const roundsByRoute = {}
    for (const route of Object.keys(REQUESTS)) roundsByRoute[route] = await raceRoute(servers, route)
    return roundsByRoute
  } finally {
    for (const { child } of Object.values(servers)) child.kill()
  }
}

/** The median of the heats' ratios, their range, and the time of the other side. */
function cellOf (heats, route, other, aim = Infinity) {
  const roundsByHeat = heats.map(heat => heat[route].filter(figures => other in figures))
  const ratios = roundsByHeat.map(rounds => ratioOf(rounds, 'ours', other))
  const time = median(roundsByHeat.map(rounds => figureOf(rounds, other)))
  const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`
  const verdict = median(ratios) > aim ? ` MISSED ${aim.toFixed(2)}` : ''
  return `${median(ratios).toFixed(2)}${verdict} (${range}, ${time.toFixed(0)} µs)`
}

/** Races the servers on that Node, and gives a Markdown table. */
export async function racePeers (node) {
  const heats = []
  while (heats.length < HEATS) heats.push(await runHeat(node))

  const rowOf = (title, cellFor) => `| ${[title, ...Object.keys(REQUESTS).map(cellFor)].join(' | ')} |`
  return [
    rowOf(`Our CPU time / the peer's, on ${node.title}`, route => route),
    rowOf('---', () => '---'),
    ...Object.entries(PEERS).map(([peer, title]) =>
      rowOf(title, route => cellOf(heats, route, peer, aimOf(peer, route, node)))),
    rowOf('A second copy of ours, for the noise', route => cellOf(heats, route, 'copy'))
  ].join('\n')
}
