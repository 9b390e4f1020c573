// Serves the three routes as the side that is named, and loads no other peer.
import { reportCpuTime, serve } from '../processes.js'
import { byHand, ours } from '../three-routes.js'

const side = process.argv[2]
const makeApp = { ours, byHand }[side] ?? (await import(`./${side}.js`)).default

await serve(await makeApp())
reportCpuTime()
