import t from 'tap'
import { MASKED } from '../helpers.js'
import { start } from '../processes.js'
import { BLOG_ENV, BLOG_FLAGS } from './blog.js'

// No compiler sees what a JSON column holds: here, a boolean where the document promises text.
const PROGRAM = `
  import { buildApp } from './examples/blog/app.ts'
  import { activity } from './examples/blog/db.ts'

  const app = await buildApp({ logger: { level: 'error' } })
  const event = { kind: 'renamed', from: false, to: 'Post 1' }
  await app.posts.db.insert(activity).values({ postId: 1, event })
  const response = await app.inject('/activity?per_page=1')
  console.log('answer', response.statusCode, response.body)
`

async function answerToBadRow (t, env) {
  const args = [...BLOG_FLAGS, '--input-type=module', '--eval', PROGRAM]
  const app = start(t, process.execPath, args, { env })
  const [, status, body] = await app.printed(/^answer (\d+) (.+)\n/m)
  return { app, status: Number(status), envelope: JSON.parse(body) }
}

t.test('as the tests run the blog, a row that breaks the document is a logged 500', async t => {
  const { app, status, envelope } = await answerToBadRow(t, BLOG_ENV)
  t.strictSame([status, envelope], [500, MASKED])
  if (status !== 500) return
  const [message] = await app.printed(/checkOutput: [^"]+/)
  t.match(message, /GET \/activity .*items.0.from/)
})

t.test('in production, that row is sent unchecked', async t => {
  const { status, envelope } = await answerToBadRow(t, { NODE_ENV: 'production' })
  t.strictSame([status, envelope.data.items[0].from], [200, false])
})
