// Two apps on one store, each of which may be replaced by another deployment.
// The order of every store operation and every load is the scheduler's.
import { EventEmitter } from 'node:events'
import { setImmediate as tick } from 'node:timers/promises'
import fc from 'fast-check'
import Fastify from 'fastify'
import t from 'tap'
import jsendPlugin from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { entity } from 'fastify-jsend/entity'

const TAGS_OF = { '/a': ['a'], '/a?page=2': ['a'], '/ab': ['a', 'b'] }
// Only this URL's answer varies by a header.
const VARIES = '/ab'
const SHOWN = ['url', 'role', 'a', 'b', 'load', 'currency', 'release']
const entityOf = keys => entity().expose(Object.fromEntries(keys.map(key => [key, {}])))
const DEPLOYMENTS = [
  { keys: [...SHOWN, 'email'] }, { keys: SHOWN }, { keys: SHOWN, release: 'x' },
  { keys: SHOWN, release: 'y' }
]
const pick = (...values) => fc.constantFrom(...values)
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      kind: pick('request'),
      app: pick(0, 0, 1),
      url: pick('/a', '/a', ...Object.keys(TAGS_OF)),
      role: pick('user', 'user', 'admin'),
      currency: pick('EUR', 'EUR', 'USD', ''),
      // The load of a client that leaves may end late, never, or by its signal.
      fate: pick('stays', 'stays', 'stays', 'leaves', 'leaves and hangs', 'leaves and aborts')
    })
  },
  { weight: 2, arbitrary: fc.record({ kind: pick('write'), app: pick(0, 1), tag: pick(...'aab') }) },
  { weight: 1, arbitrary: fc.record({ kind: pick('deploy'), app: pick(0, 1), which: fc.nat(3) }) },
  { weight: 1, arbitrary: fc.record({ kind: pick('fill'), isFull: pick(true, false, false) }) },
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
  let isStoreFull = false
  const store = Object.assign(new EventEmitter().setMaxListeners(0), {
    get: remotely(key => entries.get(key)),
    getMany: remotely(keys => keys.map(key => entries.get(key))),
    delete: remotely(key => {
      seen.deletions++
      return entries.delete(key)
    }),
    // As a Keyv does, it tells of a refusal only by an event.
    set: remotely((key, value) => {
      if (isStoreFull) store.emit('error', new Error('OOM command not allowed'))
      else entries.set(key, structuredClone(value))
    })
  })
  const written = { a: 0, b: 0 }
  const invalidated = { a: 0, b: 0 }
  let loads = 0

  const deploy = ({ keys, release }) => Fastify()
    .decorate('deployment', { keys, release })
    .register(jsendPlugin)
    .register(cachePlugin, { store, release })
    .get('/*', { config: { present: entityOf(keys) } }, ({ url, headers }, reply) => {
      const { role, fate } = headers
      if (fate !== 'stays') turn().then(() => reply.raw.destroy())
      return reply.cache({ audience: role, tags: TAGS_OF[url] }, async () => {
        const currency = url === VARIES ? headers.currency : null
        if (url === VARIES) reply.header('vary', 'Currency')
        const data = { url, role, ...written, load: ++loads, currency, release, email: 'secret' }
        await new Promise(resolve => loading.push(resolve))
        if (fate === 'leaves and hangs') await new Promise(() => {})
        if (fate === 'leaves and aborts') AbortSignal.abort().throwIfAborted()
        return data
      })
    }).ready()
  const apps = await Promise.all([0, 0].map(which => deploy(DEPLOYMENTS[which])))

  const faults = []
  const served = new Set()
  let unanswered = 0
  const act = {
    async request ({ app, url, role, fate, currency }) {
      const oldest = { ...invalidated }
      const { keys, release = null } = apps[app].deployment
      const asked = apps[app].inject({ url, headers: { role, fate, currency } })
      if (fate !== 'stays') return asked.catch(() => {})
      unanswered++
      const { data, status } = (await asked).json()
      unanswered--
      const isRight = status === 'success' && data.url === url && data.role === role &&
        TAGS_OF[url].every(tag => data[tag] >= oldest[tag]) &&
        data.currency === (url === VARIES ? currency : null) &&
        String(Object.keys(data)) === String(keys) && data.release === release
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
    async deploy ({ app, which }) { apps[app] = await deploy(DEPLOYMENTS[which]) },
    fill: ({ isFull }) => { isStoreFull = isFull },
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
    if (one.kind === 'catchUp' || one.kind === 'deploy') await acting
    await tick()
  }
  for (let idle = 0; idle < 10; idle = waiting.length + loading.length > 0 ? 0 : idle + 1) {
    advance(0)
    loading.shift()?.()
    await tick()
  }
  if (faults.length + unanswered > 0) throw new Error(JSON.stringify({ faults, unanswered }))
}

t.test('nobody hangs, or gets a stale answer, a stranger\'s or another release\'s', async t => {
  const seen = { shared: 0, invalidations: 0, deletions: 0 }
  const steps = fc.array(step, { minLength: 60, maxLength: 160, size: 'max' })
  const numRuns = Number(process.env.RUNS ?? 200)
  await fc.assert(fc.asyncProperty(steps, all => run(all, seen)),
    { seed: 12, numRuns, endOnFailure: true })
  t.ok(seen.shared > 100 && seen.invalidations > 100 && seen.deletions > 20,
    JSON.stringify(seen))
})
