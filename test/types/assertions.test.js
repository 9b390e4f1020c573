// The assertions about types, which are in types/test/.
import { spawnSync } from 'node:child_process'
import t from 'tap'
import { cleanEnv, COMPILER } from '../processes.js'

t.test(`tstyche passes on ${COMPILER}`, async t => {
  const env = { ...cleanEnv, TSTYCHE_TYPESCRIPT_MODULE: COMPILER }
  const { status, stdout, stderr } =
    spawnSync(process.execPath, ['node_modules/.bin/tstyche'], { env, encoding: 'utf8' })
  t.equal(status, 0, 'no assertion fails', { output: stdout + stderr })
})
