// Prints the time and the peak memory of one request for many rows.
import { readFileSync, writeFileSync } from 'node:fs'
import { jsendApp, mapPost, plainApp, Post, postRows } from '../fixtures.js'
import { median, requester } from '../measure.js'

const [side, count] = process.argv.slice(2)
let rows = postRows(100)
const request = requester(side === 'plugin'
  ? await jsendApp(app => app.get('/', async (_, reply) => reply.present(rows, { with: Post })))
  : await plainApp(app => app.get('/', async () => ({ status: 'success', data: rows.map(mapPost) }))))

for (let warmUp = 0; warmUp < 500; warmUp++) await request()
rows = postRows(Number(count))

// Linux keeps a high-water mark of resident memory, and resets it when 5 is written here.
const kilobytes = name =>
  Number(readFileSync('/proc/self/status', 'utf8').match(`${name}:\\s+(\\d+)`)[1])
const times = []
const peaks = []
for (let round = 0; round < 7; round++) {
  globalThis.gc()
  await new Promise(resolve => setTimeout(resolve, 30))
  writeFileSync('/proc/self/clear_refs', '5')
  const before = kilobytes('VmRSS')
  const start = performance.now()
  await request()
  times.push(performance.now() - start)
  peaks.push(kilobytes('VmHWM') - before)
}
console.log(JSON.stringify({ time: median(times), memory: Math.max(...peaks) }))
