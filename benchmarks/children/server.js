import { postRows, Row, schemaApps } from '../fixtures.js'
import { serve } from '../processes.js'

await serve(await schemaApps(postRows(1)[0], Row)[process.argv[2]]())

process.on('message', () => {
  const { user, system } = process.cpuUsage()
  process.send(user + system)
})
