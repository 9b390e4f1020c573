import { postRows, Row, schemaApps } from '../fixtures.js'
import { reportCpuTime, serve } from '../processes.js'

await serve(await schemaApps(postRows(1)[0], Row)[process.argv[2]]())
reportCpuTime()
