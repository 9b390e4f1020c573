import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'
import { failed, ok } from '../helpers.js'
import { findOnPath } from '../processes.js'
import { startBlog } from './blog.js'

const skip = findOnPath('curl') === undefined && 'curl is not on PATH'

// Keeps a .curlrc and a proxy out of it, and writes the status where the body is not.
const CURL = 'curl () { command curl -q -sS --noproxy "*" -w "%{stderr}%{http_code}" "$@"; }'

/** Runs a line as if it were pasted into a shell. There are headers only if it asks for them. */
async function run (line) {
  const { stdout, stderr } = await promisify(execFile)('sh', ['-c', `${CURL}\n${line}`])
  const [body, headers] = stdout.split('\r\n\r\n').reverse()
  const envelope = JSON.parse(body)
  return { status: Number(stderr), headers, envelope, data: envelope.data }
}

const idsOf = posts => posts.map(({ id }) => id)

/** What each printed comment means. */
const CLAIMS = {
  'post 1, with its author and without its views' (t, { data }) {
    t.has(data, { id: 1, author: { name: 'Editor' } })
    t.notOk('views' in data)
  },
  'the same post for an admin, with its views' (t, { data }) {
    t.hasStrict(data, { id: 1, views: '7' })
  },
  'posts 3 and 4 of 42, with the paging in the data and in the headers' (t, { data, headers }) {
    t.strictSame(idsOf(data.items), [3, 4])
    t.has(data.paging, { page: 2, total: 42 })
    for (const header of [/^x-page: 2$/im, /^x-total: 42$/im]) t.match(headers, header)
  },
  'from v1: a plain list of one post, with its body' (t, { data }) {
    t.strictSame(data.map(({ body }) => body), ['The text of post 1.'])
  },
  async 'the newest posts, 42 and 41; pass next_cursor as cursor to go on' (t, { data }, line) {
    t.strictSame(idsOf(data.items), [42, 41])
    const next = await run(line.replace('?', `?cursor=${data.paging.next_cursor}&`))
    t.strictSame(idsOf(next.data.items), [40, 39])
  },
  'the newest post with its two comments, each with its author' (t, { data }) {
    t.strictSame(data.items[0].comments.map(({ author, text }) => [author.name, text]),
      [['Guest', 'Thanks!'], ['Editor', 'My pleasure.']])
  },
  'only the name and the city of each author' (t, { data }) {
    t.strictSame(data,
      [{ name: 'Editor', profile: { city: 'Lisbon' } }, { name: 'Guest', profile: { city: 'Osaka' } }])
  },
  'three kinds of activity: commented (email masked, no ip), renamed and published' (t, { data }) {
    t.strictSame(data.items.map(({ kind }) => kind), ['commented', 'renamed', 'published'])
    t.equal(data.items[0].email, '***@example.com')
    t.notOk('ip' in data.items[0])
  },
  'post 1 gets the title Hello' (t, { data }) {
    t.has(data, { id: 1, title: 'Hello' })
  },
  'the newest activity is now that renaming' (t, { data }) {
    t.has(data.items, [{ kind: 'renamed', post_id: 1, from: 'Post 1', to: 'Hello' }])
  },
  'in v3 the subtitle is called tagline, in the request and in the answer' (t, { data }) {
    t.has(data, { id: 1, tagline: 'Hi' })
    t.notOk('subtitle' in data)
  },
  'a 400 fail: title is required' (t, { status, envelope }) {
    t.strictSame([status, envelope], [400, failed({ title: 'is required' })])
  },
  'a 409 fail: SLUG_TAKEN' (t, { status, envelope }) {
    t.strictSame([status, envelope], [409, failed({ code: 'SLUG_TAKEN', slug: 'post-1' })])
  },
  'post 2 is deleted: a success whose data is null' (t, { status, envelope }) {
    t.strictSame([status, envelope], [200, ok(null)])
  },
  'so now a 404 fail: NO_SUCH_POST' (t, { status, envelope }) {
    t.strictSame([status, envelope], [404, failed({ code: 'NO_SUCH_POST', id: 2 })])
  }
}

t.test('each curl line that the blog prints gives what its comment says', { skip }, async t => {
  const { server } = await startBlog(t)
  const { input: printed } = await server.printed(/curl .+\n\n/)
  const requests = [...printed.matchAll(/(?:# (.+)\n +)?(curl .+)/g)]
  t.strictSame(requests.map(([, comment]) => comment), Object.keys(CLAIMS), 'every line is checked')
  for (const [, comment, line] of requests) {
    await t.test(comment, async t => CLAIMS[comment](t, await run(line), line))
  }
})
