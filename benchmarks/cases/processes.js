import assert from 'node:assert/strict'
import { compare, LINEAR } from '../measure.js'
import { cpuTimePerRequest, runScript, startServer } from '../processes.js'

const REQUESTS = 2000

async function overHttp (side) {
  const sides = ['byHand', side, 'byHand']
  const servers = await Promise.all(sides.map(name => startServer('children/server.js', [name])))
  const bodies = await Promise.all(servers.map(async ({ address }) => (await fetch(address)).text()))
  assert.equal(bodies[1], bodies[0])

  const [baseline, candidate, control] = servers.map(server =>
    () => cpuTimePerRequest(server, REQUESTS))
  await compare({ baseline, candidate, control }, 15)
  const result = await compare({ baseline, candidate, control })
  for (const { child } of servers) child.disconnect()
  return { unit: 'µs', ...result }
}

/** Compares the milliseconds that a script reports of itself, each time in a fresh process. */
async function inFreshProcesses (script, figure, ...sides) {
  const [baseline, candidate] = sides.map(args => () => runScript(script, args)[figure])
  return { unit: 'ms', ...await compare({ baseline, candidate, control: baseline }, 1) }
}

/** Both times come from one process, since the root entry finds Fastify loaded. */
function ofImport (keyword) {
  const [first, second] = [0, 1].map(() => runScript('children/import.js', [keyword]))
  const { fastify, root } = first
  return { unit: 'ms', baseline: fastify, ratio: root / fastify, noise: second.fastify / fastify }
}

const atTenTimes = figure => inFreshProcesses('children/scale.js', figure, [50], [500])

export default {
  http: {
    title: "One row over HTTP, the server's CPU time / wrapping by hand",
    atMost: 1.04,
    run: () => overHttp('plugin')
  },

  'http-bare-hooks': {
    title: 'Two hooks that only add the text, over HTTP / wrapping by hand',
    run: () => overHttp('bareHooks')
  },

  import: {
    title: 'Importing the root entry / importing Fastify',
    atMost: 0.4,
    run: () => ofImport('import')
  },

  require: {
    title: 'The same with `require`',
    atMost: 0.4,
    run: () => ofImport('require')
  },

  'start-up-scale': {
    title: 'Start-up with ten times the routes, scopes and entities / the smaller app',
    atMost: LINEAR,
    run: () => atTenTimes('startUp')
  },

  'document-scale': {
    title: 'The OpenAPI document of that app / of the smaller app',
    atMost: LINEAR,
    run: () => atTenTimes('document')
  },

  'start-up': {
    title: 'Start-up with 1,000 routes, imports included / plain Fastify',
    run: () => inFreshProcesses('children/start-up.js', 'startUp', ['byHand'], ['plugin'])
  }
}
