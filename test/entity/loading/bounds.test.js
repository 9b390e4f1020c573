import t from 'tap'
import { runInSmallHeap } from '../../processes.js'

const here = file => new URL(file, import.meta.url)
const inSmallHeap = async url => (await runInSmallHeap(here('small-heap.js'), url))[0]

const TOO_DEEP = /levels/
const TOO_MANY = /100,?000/
const TOO_LONG = /over 50000000 characters/

const REFUSED = [
  ['a to-one field that loads itself', '/chain/1', 'next', TOO_DEEP],
  ['two to-one fields that load themselves', '/fork/1', 'left|right', TOO_MANY],
  ['a list that loads itself', '/tree/1', 'children', TOO_MANY],
  ['an include that repeats a few rows', '/related/100?include=peers.peers.peers', 'peers', TOO_MANY],
  ['an include of ever new rows', '/related/100?include=children.children', 'children', TOO_MANY],
  ['an include just over the bound', '/related/1001?include=children', 'children', TOO_MANY],
  ['such a tree under a selection', '/fork/1?include=left', 'left|right', TOO_MANY],
  ['a little too much text', '/prose/1030', 'loaded', /over 35000000 characters/],
  ['rows of very many short fields', '/wide/1750', 'loaded', TOO_LONG],
  ['very many relations that wait, and would be empty', '/waiting/20000', 'none', TOO_LONG],
  ['very many composite keys', '/tuples/90000', 'none', TOO_LONG],
  ['very many ids in lists', '/listing/5000', 'all', TOO_LONG],
  ['rows that are too large to fetch them all', '/heavy/90000', 'loaded', /that were fetched/],
  ['such rows as an ORM wraps them', '/wrapped/90000', 'loaded', /that were fetched/]
]
const refusals = await runInSmallHeap(here('small-heap.js'), ...REFUSED.map(([, url]) => url))

for (const [index, [title, , field, reason]] of REFUSED.entries()) {
  t.test(`in a heap of 256 MB, a logged error answers ${title}`, async t => {
    const { errors, ...outcome } = refusals[index]
    t.strictSame(outcome, { statusCode: 500, rows: 0, nextStatusCode: 200 })
    t.equal(errors.length, 1)
    t.match(errors[0], { code: /^FST_JSEND_/, message: reason })
    t.match(errors[0].message, new RegExp(field), 'it names the field')
  })
}

t.test('an answer just under the bound is sent whole in a heap of 256 MB', async t => {
  t.strictSame(await inSmallHeap('/related/999?include=children'),
    { statusCode: 200, rows: 999 + 99_900, errors: [], nextStatusCode: 200 })
})

t.test('so is one with nearly all the text that it may have, in characters of two bytes', async t => {
  t.has(await inSmallHeap('/prose/1000?cached=1'), { statusCode: 200, nextStatusCode: 200 })
})

t.test('a drawn graph is sent whole, or is the logged error, in a heap of 256 MB', async t => {
  const outcomes = await runInSmallHeap(here('large-graphs.js'), '40', '1')
  for (const { size, statusCode, bytes, errors } of outcomes) {
    const isSmall = size.rows <= 100_000 && size.fields < 200_000 && size.bytes < 20_000_000
    // A character takes up to three bytes.
    const isTooLarge = size.rows > 100_000 || size.bytes > 180_000_000
    const label = JSON.stringify(size)
    if (isSmall || (statusCode === 200 && !isTooLarge)) {
      t.strictSame([statusCode, bytes, errors], [200, size.bytes, []], label)
    } else {
      t.strictSame([statusCode, errors], [500, ['FST_JSEND_CANNOT_PRESENT']], label)
    }
  }
  for (const status of [200, 500]) {
    t.ok(outcomes.filter(({ statusCode }) => statusCode === status).length >= 10, `enough are ${status}`)
  }
})
