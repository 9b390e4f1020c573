import { once } from 'node:events'
import t from 'tap'
import { start } from '../processes.js'

t.test('random apps answer with the plugin as they do without it', async t => {
  const run = start(t, process.execPath, ['test/differential/run.js'])
  const [[report], [code]] = await Promise.all([run.printed(/\d+ apps agree/), once(run, 'close')])
  t.strictSame([report, code], ['600 apps agree', 0])
})
