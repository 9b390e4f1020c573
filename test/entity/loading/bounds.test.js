import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'
import { cleanEnv } from '../../processes.js'

const SERVER = fileURLToPath(new URL('small-heap.js', import.meta.url))

/** Rejects if the process crashes. */
async function inSmallHeap (url) {
  const args = ['--max-old-space-size=256', SERVER, url]
  return JSON.parse((await promisify(execFile)(process.execPath, args, { env: cleanEnv })).stdout)
}

const TOO_DEEP = /levels/
const TOO_MANY = /100,?000/

for (const [title, url, field, reason] of [
  ['a to-one field that loads itself', '/chain/1', 'next', TOO_DEEP],
  ['two to-one fields that load themselves', '/fork/1', 'left|right', TOO_MANY],
  ['a list that loads itself', '/tree/1', 'children', TOO_MANY],
  ['an include that repeats a few rows', '/related/100?include=peers.peers.peers', 'peers', TOO_MANY],
  ['an include of ever new rows', '/related/100?include=children.children', 'children', TOO_MANY],
  ['an include just over the bound', '/related/1001?include=children', 'children', TOO_MANY]
]) {
  t.test(`in a heap of 256 MB, a logged error answers ${title}`, async t => {
    const { errors, ...outcome } = await inSmallHeap(url)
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
