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
