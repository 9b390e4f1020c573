// Two apps on one store. The order of every store operation and every load is the scheduler's.
import { setImmediate as tick } from 'node:timers/promises'
import fc from 'fast-check'
import Fastify from 'fastify'
import t from 'tap'
import jsendPlugin from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'

const TAGS_OF = { '/a': ['a'], '/a?page=2': ['a'], '/ab': ['a', 'b'] }
const pick = (...values) => fc.constantFrom(...values)
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      kind: pick('request'),
      app: pick(0, 0, 1),
      url: pick('/a', '/a', ...Object.keys(TAGS_OF)),
      role: pick('user', 'user', 'admin'),
      // The load of a client that leaves may end late, never, or by its signal.
      fate: pick('stays', 'stays', 'stays', 'leaves', 'leaves and hangs', 'leaves and aborts')
    })
  },
  { weight: 2, arbitrary: fc.record({ kind: pick('write'), app: pick(0, 1), tag: pick(...'aab') }) },
  { weight: 2, arbitrary: fc.record({ kind: pick('evict'), which: fc.nat(5) }) },
  { weight: 2, arbitrary: fc.record({ kind: pick('finishLoad'), which: fc.nat(5) }) },
  { weight: 4, arbitrary: fc.record({ kind: pick('catchUp'), which: fc.nat(1) }) },
  { weight: 12, arbitrary: fc.record({ kind: pick('advance'), which: fc.nat(5) }) }
)

async function run (steps, seen) {
  const waiting = []
  const turn = () => new Promise(resolve => waiting.push(resolve))
  const advance = which => waiting.splice(which % waiting.length, 1)[0]?.()
  const loading = []
  /** An operation takes effect on one turn, and its answer arrives on a later one. */
  const remotely = operation => (...args) => turn().then(() => operation(...args)).finally(turn)

  const entries = new Map()
  const store = {
    get: remotely(key => entries.get(key)),
    getMany: remotely(keys => keys.map(key => entries.get(key))),
    set: remotely((key, value) => { entries.set(key, structuredClone(value)) })
  }
  const written = { a: 0, b: 0 }
  const invalidated = { a: 0, b: 0 }
  let loads = 0

  const apps = await Promise.all([0, 1].map(() => Fastify()
    .register(jsendPlugin)
    .register(cachePlugin, { store })
    .get('/*', ({ url, headers: { role, fate } }, reply) => {
      if (fate !== 'stays') turn().then(() => reply.raw.destroy())
      return reply.cache({ audience: role, tags: TAGS_OF[url] }, async () => {
        const data = { url, role, ...written, load: ++loads }
        await new Promise(resolve => loading.push(resolve))
        if (fate === 'leaves and hangs') await new Promise(() => {})
        if (fate === 'leaves and aborts') AbortSignal.abort().throwIfAborted()
        return data
      })
    }).ready()))

  const faults = []
  const served = new Set()
  let unanswered = 0
  const act = {
    async request ({ app, url, role, fate }) {
      const oldest = { ...invalidated }
      const asked = apps[app].inject({ url, headers: { role, fate } })
      if (fate !== 'stays') return asked.catch(() => {})
      unanswered++
      const { data, status } = (await asked).json()
      unanswered--
      const isRight = status === 'success' && data.url === url && data.role === role &&
        TAGS_OF[url].every(tag => data[tag] >= oldest[tag])
      if (!isRight) faults.push({ url, role, oldest, status, data })
      if (served.has(data?.load)) seen.shared++
      served.add(data?.load)
    },
    async write ({ app, tag }) {
      const revision = ++written[tag]
      // It may reject, if its record is evicted each time that it is written.
      const isDone = await apps[app].invalidateCache(tag).then(() => true, () => false)
      if (isDone) invalidated[tag] = Math.max(invalidated[tag], revision)
      seen.invalidations += Number(isDone)
    },
    evict: ({ which }) => entries.delete([...entries.keys()][which % entries.size]),
    finishLoad: ({ which }) => loading.splice(which % loading.length, 1)[0]?.(),
    advance: ({ which }) => advance(which),
    /** Lets the store do all but the oldest operations. */
    async catchUp ({ which: spared }) {
      while (waiting.length > spared) await tick(advance(spared))
    }
  }

  for (const one of steps) {
    const acting = act[one.kind](one)
    if (one.kind === 'catchUp') await acting
    await tick()
  }
  for (let idle = 0; idle < 10; idle = waiting.length + loading.length > 0 ? 0 : idle + 1) {
    advance(0)
    loading.shift()?.()
    await tick()
  }
  if (faults.length + unanswered > 0) throw new Error(JSON.stringify({ faults, unanswered }))
}

t.test('nobody gets a stranger\'s or a stale answer, and nobody hangs', async t => {
  const seen = { shared: 0, invalidations: 0 }
  const steps = fc.array(step, { minLength: 60, maxLength: 160, size: 'max' })
  const numRuns = Number(process.env.RUNS ?? 200)
  await fc.assert(fc.asyncProperty(steps, all => run(all, seen)),
    { seed: 12, numRuns, endOnFailure: true })
  t.ok(seen.shared > 100 && seen.invalidations > 100, JSON.stringify(seen))
})
