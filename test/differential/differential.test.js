import { once } from 'node:events'
import t from 'tap'
import { start } from '../processes.js'

t.test('random apps answer with the plugin as they do without it', async t => {
  const run = start(t, process.execPath, ['test/differential/run.js'])
  const [[report], [code]] = await Promise.all([run.printed(/\d+ apps agree/), once(run, 'close')])
  t.strictSame([report, code], ['600 apps agree', 0])
})

// Each app is asked as its plain twin first, so the second request is the first with the plugin.
const STALLS = {
  'the plain twin': 'http.client.request.start 1 500',
  'the twin with the plugin': 'http.client.request.start 2 2500'
}

for (const [twin, STALL] of Object.entries(STALLS)) {
  t.test(`a stall of ${twin} is not taken for a difference`, async t => {
    const args = ['--import=./test/differential/stall.js', 'test/differential/run.js', '3']
    const run = start(t, process.execPath, args, { env: { STALL } })
    await t.resolves(run.printed(/Stalled\n[^]*3 apps agree/))
  })
}
