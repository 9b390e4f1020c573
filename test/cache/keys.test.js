// Users' stores hold these keys. A change to one empties their caches, so it needs a new format.
import { readFileSync } from 'node:fs'
import t from 'tap'
import { isOldestFastify } from '../helpers.js'
import { storedKeys } from './fixtures/keyed-app.js'

const pinned = JSON.parse(readFileSync('test/cache/fixtures/pinned-keys.json', 'utf8'))
// A page's own entity is built with TypeBox, whose oldest release orders an object's keys otherwise.
const isPinned = url => !isOldestFastify || !/pages|camel|cursors|bypassed/.test(url)

t.test('each key is the one that earlier releases stored', async t => {
  const stored = await storedKeys()
  for (const [url, keys] of Object.entries(pinned)) {
    if (isPinned(url)) t.strictSame(stored[url], keys, url)
  }
})
