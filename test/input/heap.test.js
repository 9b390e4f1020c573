import t from 'tap'
import { runInSmallHeap } from '../processes.js'

const outcomes = await runInSmallHeap(new URL('large-bodies.js', import.meta.url))

t.test('in a heap of 256 MB, a faulty body at the size limit gets a small `fail`', async t => {
  t.equal(outcomes.length, 24)
  for (const { name, statusCode, status, bytes } of outcomes) {
    t.strictSame([statusCode, status, bytes < 110_000], [400, 'fail', true], name)
  }
})
