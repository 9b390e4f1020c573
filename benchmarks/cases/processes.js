import assert from 'node:assert/strict'
import autocannon from 'autocannon'
import { compare } from '../measure.js'
import { runScript, startServer } from '../processes.js'

async function overHttp (side) {
  const sides = ['byHand', side, 'byHand']
  const servers = await Promise.all(sides.map(name => startServer('children/server.js', [name])))
  const bodies = await Promise.all(servers.map(async ({ address }) => (await fetch(address)).text()))
  assert.equal(bodies[1], bodies[0])

  const [baseline, candidate, control] = servers.map(({ address }) => async () => {
    const result = await autocannon({ url: address, connections: 20, duration: 0.15, sampleInt: 10 })
    assert.equal(result.errors + result.non2xx, 0)
    return result['2xx'] / (result.finish - result.start) * 1000
  })
  await compare({ baseline, candidate, control }, 6)
  const result = await compare({ baseline, candidate, control })
  for (const { child } of servers) child.disconnect()
  return { unit: 'req/s', ...result }
}

async function inFreshProcesses (unit, figureOf) {
  const [baseline, candidate] = ['byHand', 'plugin'].map(side => () => figureOf(side))
  return { unit, ...await compare({ baseline, candidate, control: baseline }, 3) }
}

/** How much more a row costs among 100,000 than among 10,000. */
const growthOf = figure => inFreshProcesses('× growth', side => {
  const [small, large] = [10_000, 100_000].map(count =>
    runScript('children/growth.js', [side, count], ['--expose-gc'])[figure] / count)
  return large / small
})

export default {
  http: {
    title: 'One row over HTTP, requests a second / wrapping by hand',
    atLeast: 0.97,
    run: () => overHttp('plugin')
  },

  'http-bare-hooks': {
    title: 'Two hooks that only add the text, over HTTP / wrapping by hand',
    run: () => overHttp('bareHooks')
  },

  'time-growth': {
    title: "Growth of time per row, 10,000 to 100,000 / JSON.stringify's",
    atMost: 1,
    run: () => growthOf('time')
  },

  'memory-growth': {
    title: "Growth of peak memory per row, 10,000 to 100,000 / JSON.stringify's",
    atMost: 1,
    run: () => growthOf('memory')
  },

  'start-up': {
    title: 'Start-up with 1,000 routes, imports included / plain Fastify',
    atMost: 1.1,
    run: () => inFreshProcesses('ms', side => runScript('children/start-up.js', [side]))
  }
}
