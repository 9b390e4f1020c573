// Races the three routes against the peers, by the CPU time of each server over loopback HTTP.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { figureOf, inRounds, ratioOf } from '../measure.js'
import { cpuTimePerRequest, startServer } from '../processes.js'
import { DRAFT, REQUESTS } from '../three-routes.js'

const PEERS = {
  byHand: 'Fastify with TypeBox response schemas, wrapping by hand',
  'zod-provider': 'Fastify with the Zod provider',
  hono: 'Hono with zod-openapi',
  orpc: 'oRPC',
  nest: 'NestJS with class-transformer'
}
// The margin to the first peer is small, so it has `close` further rounds without the others.
const ROUNDS = { warmUp: 7, all: 21, close: 60 }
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

async function raceRoute (servers, route, { warmUp, all, close }) {
  const sides = Object.fromEntries(Object.entries(servers).map(([name, server]) =>
    [name, () => cpuTimePerRequest(server, REQUESTS_IN_A_TURN[route], asHttp(REQUESTS[route]))]))
  const { ours, byHand, copy } = sides
  await inRounds(sides, warmUp)
  return [...await inRounds(sides, all), ...await inRounds({ ours, byHand, copy }, close)]
}

function tableOf (roundsByRoute, node) {
  const routes = Object.keys(roundsByRoute)
  const rowOf = (title, cellOf) =>
    `| ${[title, ...routes.map(route => cellOf(roundsByRoute[route], route))].join(' | ')} |`
  const timeOf = (rounds, name) => `${figureOf(rounds, name).toFixed(0)} µs`

  const against = peer => (everyRound, route) => {
    const rounds = everyRound.filter(figures => peer in figures)
    const [ratio, aim] = [ratioOf(rounds, 'ours', peer), aimOf(peer, route, node)]
    const verdict = ratio > aim ? ' MISSED' : ''
    return `${ratio.toFixed(2)}${verdict} (aim ${aim.toFixed(2)}, ${timeOf(rounds, peer)})`
  }
  return [
    rowOf(`Our CPU time / the peer's, on ${node.title}`, (_, route) => route),
    rowOf('---', () => '---'),
    ...Object.entries(PEERS).map(([peer, title]) => rowOf(title, against(peer))),
    rowOf('A second copy of ours, for the noise', rounds =>
      `${ratioOf(rounds, 'ours', 'copy').toFixed(2)} (${timeOf(rounds, 'copy')})`)
  ].join('\n')
}

/** Starts every server once on that Node, races them on each route, and gives a Markdown table. */
export async function racePeers (node, counts = ROUNDS) {
  const servers = {}
  try {
    for (const name of ['ours', ...Object.keys(PEERS), 'copy']) {
      const side = name === 'copy' ? 'ours' : name
      servers[name] = await startServer('peers/server.js', [side], { node: node.path })
    }
    await assertAlike(servers)
    const roundsByRoute = {}
    for (const route of Object.keys(REQUESTS)) {
      roundsByRoute[route] = await raceRoute(servers, route, counts)
    }
    return tableOf(roundsByRoute, node)
  } finally {
    for (const { child } of Object.values(servers)) child.kill()
  }
}
