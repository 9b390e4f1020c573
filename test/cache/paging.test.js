import { setImmediate as tick } from 'node:timers/promises'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cachePlugin } from 'fastify-jsend/cache'
import { cursorPageOf, pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, listen, ok, rawGet, sendRaw } from '../helpers.js'
import { Item, itemsOf, sourceOf } from '../pagination/lists.js'
import { spyStore } from './apps.js'

const ROWS = itemsOf(1, 2, 3, 4, 5)
const HELP = '</help>; rel="help"'
const names = 'camelCase'
const byCursor = reply => reply.paginateByCursor(sourceOf(ROWS))

/** `/` is cached under a key alone. `get` gives an answer, and whether it was a hit. */
async function pagedApp (t, { route = {}, before, load }) {
  const app = await buildApp(t)
  const store = spyStore()
  await app.register(cachePlugin, { store }).register(paginationPlugin, { perPage: 2 })
  let loads = 0
  app.get('/', route, async (_, reply) => {
    const rows = await before?.(reply)
    return reply.cache({ key: 'list' }, () => {
      loads++
      return load(reply, rows)
    })
  })
  async function get (url) {
    const loadsBefore = loads
    const response = await app.inject(url)
    await tick()
    const { link, 'x-prev-cursor': prev, 'x-next-cursor': next } = response.headers
    return { isHit: loads === loadsBefore, data: response.json().data, link, prev, next }
  }
  return { get, store }
}

t.test("an entry is scoped by a camelCase route's perPage", async t => {
  const route = endpoint({ present: pageOf(Item, { names }) })
  const { get } = await pagedApp(t, { route, load: reply => reply.paginate(ROWS) })
  for (const [url, count, isHit] of [
    ['/', 2, false], ['/?perPage=1', 1, false], ['/?perPage=3', 3, false], ['/?perPage=1', 1, true],
    ['/?per_page=1', 2, true]
  ]) {
    const answer = await get(url)
    t.strictSame([answer.data.items.length, answer.isHit], [count, isHit], url)
  }
})

t.test("a hit leads back too, in its own client's spelling", async t => {
  const route = endpoint({ present: cursorPageOf(Item, { names, previous: true }) })
  const { get, store } = await pagedApp(t, { route, load: byCursor })
  const url = (cursor, ids = '1,2') => `/?ids=${ids}&perPage=1&cursor=${cursor}`
  const second = await get(url((await get(url(''))).next))
  const third = await get(url(second.next))
  // Both cursors hold the second row, and differ only in their direction.
  const backward = await get(url(second.prev))
  t.strictSame([third.data.items, backward.data.items, backward.prev], [itemsOf(3), itemsOf(1), ''])
  t.strictSame(await get(url(second.prev)), { ...backward, isHit: true })
  t.match(third.link, `<${url(third.prev)}>; rel="prev"`)
  t.strictSame(await get(url(second.next, 'a|b')),
    { ...third, link: third.link.replaceAll('1,2', 'a|b'), isHit: true })
  t.notMatch(JSON.stringify([...store.entries.values()]), 'ids=')
})

t.test('a page with other keys has other entries', async t => {
  const keys = new Set()
  for (const options of [{}, { names }, { previous: true }]) {
    const route = endpoint({ present: cursorPageOf(Item, options) })
    const { get, store } = await pagedApp(t, { route, load: byCursor })
    await get('/')
    keys.add([...store.entries.keys()][0])
  }
  t.equal(keys.size, 3)
})

const before = reply => reply.paginate(ROWS)

for (const [does, linkOf] of Object.entries({
  'sets no link': undefined,
  'adds a link': sent => `${sent}, ${HELP}`,
  'adds a link to a list': sent => [sent, '</other>; rel="next"'],
  'replaces the links': () => HELP
})) {
  t.test(`if the handler pages first and \`load\` ${does}, a hit has the links of a miss`, async t => {
    const load = (reply, rows) => {
      if (linkOf) reply.header('link', linkOf(reply.getHeader('link')))
      return rows
    }
    const { get, store } = await pagedApp(t, { before, load })
    const miss = await get('/?token=a&page=2')
    const link = [miss.link].flat().join(', ').replaceAll('token=a', 'token=b')
    t.strictSame(await get('/?token=b&page=2'), { ...miss, link, isHit: true })
    t.notMatch(JSON.stringify([...store.entries.values()]), 'token=')
  })
}

t.test('so has a hit of what an earlier release stored for such a handler', async t => {
  const stored = '<?page=1>; rel="first", <?page=2>; rel="next", <?page=3>; rel="last"'
  for (const own of [[], [HELP]]) {
    const { get, store } = await pagedApp(t, { before, load: (_, rows) => rows })
    const miss = await get('/?status=open')
    const [[key, { data }]] = store.entries
    const headers = { link: [...own, stored].join(', ') }
    store.entries.set(key, { format: 1, statusCode: 200, headers, data })
    t.strictSame(await get('/?status=open'),
      { ...miss, link: [miss.link, ...own].join(', '), isHit: true })
  }
})

t.test('if the handler pages first, the first page is no hit for another', async t => {
  const { get } = await pagedApp(t, { before, load: (_, rows) => rows })
  await get('/')
  t.has(await get('/?page=2'), { isHit: false, data: itemsOf(3, 4) })
})

t.test("paging that only the app's parser sees does not become everyone's first page", async t => {
  const app = await buildApp(t)
  await app.register(cachePlugin).register(paginationPlugin, { perPage: 2 })
  app.get('/', (_, reply) => reply.cache({ key: 'list' }, () => reply.paginate(ROWS)))
  await listen(app)
  await sendRaw(app, rawGet('/#per_page=1&offset=3'))
  answers(t, await app.inject('/'), 200, ok(itemsOf(1, 2)))
})
