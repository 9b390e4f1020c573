import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, failed, MASKED } from '../helpers.js'
import { Item, itemsOf, sourceOf } from './lists.js'

async function listApp (t, more) {
  const app = await buildApp(t)
  await app.register(paginationPlugin, { perPage: 2 })
  const rows = itemsOf(1, 2, 3, 4, 5, 6)
  const handler = more => (_, reply) => reply.paginateByCursor({ ...sourceOf(rows), ...more })
  app.get('/', endpoint({ present: cursorPageOf(Item, { previous: true }) }), handler(more))
  app.get('/headers', endpoint({ present: cursorPageOf(Item) }), handler())
  app.get('/forward', handler({ loadBefore: undefined }))
  const get = async (cursor = '') => {
    const { items, paging } = (await app.inject(`/?cursor=${cursor}`)).json().data
    return { ids: items.map(({ id }) => id), prev: paging.prev_cursor, next: paging.next_cursor }
  }
  return { app, get, keep: (...ids) => rows.splice(0, Infinity, ...itemsOf(...ids)) }
}

const outline = ({ ids, prev, next }) => `${prev === null ? '' : '<'}${ids}${next === null ? '' : '>'}`

t.test('the way back gives the same pages, and the first has no prev_cursor', async t => {
  const { get } = await listApp(t)
  const first = await get()
  const second = await get(first.next)
  const third = await get(second.next)
  t.strictSame([first, second, third].map(outline), ['1,2>', '<3,4>', '<5,6'])
  t.strictSame([await get(third.prev), await get(second.prev)], [second, first])
})

t.test('without `previous`, the way back is in the headers alone', async t => {
  const { app, get } = await listApp(t)
  const { next: cursor } = await get()
  const { prev, next } = await get(cursor)
  const response = await app.inject(`/headers?cursor=${cursor}&q=a`)
  t.strictSame(response.json().data.paging, { per_page: 2, next_cursor: next })
  t.has(response.headers, {
    'x-prev-cursor': prev,
    link: `</headers?q=a>; rel="first", </headers?cursor=${prev}&q=a>; rel="prev", ` +
      `</headers?cursor=${next}&q=a>; rel="next"`,
    'access-control-expose-headers': 'X-Per-Page, X-Next-Cursor, X-Prev-Cursor, Link'
  })
  t.equal((await app.inject('/headers')).headers['x-prev-cursor'], '')
  t.notOk('x-prev-cursor' in (await app.inject(`/forward?cursor=${cursor}`)).headers)
})

t.test('an empty last page leads back to the rows before it, with none skipped', async t => {
  for (const [left, expected] of [
    [[1, 2, 3, 4], '<3,4'], [[1, 2, 3], '<2,3'], [[4], '4'], [[], ''], [[1, 2, 3, 4, 7], '<3,4>']
  ]) {
    const { get, keep } = await listApp(t)
    const second = await get((await get()).next)
    keep(1, 2, 3, 4)
    const empty = await get(second.next)
    keep(...left)
    t.strictSame([empty, await get(empty.prev)].map(outline), ['<', expected])
  }
})

t.test('an empty first page leads on to the rows after it, with none skipped', async t => {
  for (const [left, expected] of [[[3, 4, 5], '3,4>'], [[4], '4'], [[], ''], [[1, 3, 4], '<3,4']]) {
    const { get, keep } = await listApp(t)
    const second = await get((await get()).next)
    keep(3, 4, 5)
    const empty = await get(second.prev)
    keep(...left)
    t.strictSame([empty, await get(empty.next)].map(outline), ['>', expected])
  }
})

t.test('a first page that has become short does not repeat rows', async t => {
  const { get, keep } = await listApp(t)
  const second = await get((await get()).next)
  keep(2, 3, 4, 5)
  const short = await get(second.prev)
  t.strictSame([short, await get(short.next)].map(outline), ['2>', '<3,4>'])
})

t.test('a list with no loadBefore refuses a backward cursor', async t => {
  const { app, get } = await listApp(t)
  const { prev } = await get((await get()).next)
  answers(t, await app.inject(`/forward?cursor=${prev}`), 400,
    failed({ cursor: 'is for a list that goes backward, and this one goes only forward' }))
})

t.test("the app's mistakes name their cause", async t => {
  const { get } = await listApp(t)
  const { prev } = await get((await get()).next)
  for (const [loadBefore, cursor, message] of [
    [undefined, '', /`previous: true` needs a `loadBefore`/],
    [true, '', /option 'loadBefore' must be a function/],
    [() => ({ rows: [] }), prev, /`loadBefore` must be an array/],
    [() => itemsOf(2, 1, 1), prev, /two rows are equal in `by`/],
    [() => itemsOf(4, 3, 2), prev, /page ends where the last one did/],
    [() => itemsOf(3, 2, 1), prev, /gave the row at `before`/]
  ]) {
    const { app } = await listApp(t, { loadBefore })
    answers(t, await app.inject(`/?cursor=${cursor}`), 500, MASKED)
    t.match(app.errorLogs()[0].msg, message)
  }
})
