// Exports with one relation, over HTTP on loopback. Each side has a server of its own.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { get } from 'node:http'
import { finished } from 'node:stream/promises'
import { compare } from '../measure.js'
import { ask, startServer } from '../processes.js'

const SMALL_HEAP = ['--max-old-space-size=128']

/** Gives the milliseconds of a whole download, with what the server has measured. */
async function download ({ child, address }, path) {
  await ask(child, 'reset')
  const start = performance.now()
  const [response] = await once(get(address + path), 'response')
  assert.equal(response.statusCode, 200)
  await finished(response.resume())
  return { time: performance.now() - start, ...await ask(child, 'figures') }
}

/** A side is a path, and the flags of its server. */
async function compareExports (baseline, candidate, figure, unit, rounds) {
  const servers = []
  async function sideOf ([path, flags]) {
    const server = await startServer('children/export-server.js', [], { flags })
    servers.push(server)
    // Memory is that of a fresh server's first export.
    if (figure !== 'peakMegabytes') await download(server, path.replace(/\d+/, 100_000))
    return async () => (await download(server, path))[figure]
  }
  try {
    const sides = {
      baseline: await sideOf(baseline),
      candidate: await sideOf(candidate),
      control: await sideOf(baseline)
    }
    const result = { unit, ...await compare(sides, rounds) }
    const bodyOf = async way => (await fetch(`${servers[1].address}/${way}/2000`)).text()
    for (const way of ['list', 'by-hand']) assert.equal(await bodyOf('stream'), await bodyOf(way))
    return result
  } finally {
    for (const { child } of servers) child.disconnect()
  }
}

export default {
  'stream-memory': {
    title: 'Peak memory of 1,000,000 streamed rows in a 128 MB heap / of 100,000',
    atMost: 1.2,
    run: () => compareExports(['/stream/100000', SMALL_HEAP], ['/stream/1000000', SMALL_HEAP],
      'peakMegabytes', 'MB', 1)
  },
  'stream-time': {
    title: '1,000,000 streamed rows / a loop by hand that batches, maps and writes',
    atMost: 1,
    run: () =>
      compareExports(['/by-hand/1000000', SMALL_HEAP], ['/stream/1000000', SMALL_HEAP], 'time', 'ms', 1)
  },
  'stream-stall': {
    title: 'The longest stall of the event loop, for 100,000 streamed rows / under listOf',
    atMost: 0.1,
    run: () => compareExports(['/list/100000'], ['/stream/100000'], 'longestStall', 'ms', 3)
  }
}
