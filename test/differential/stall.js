// Preloaded into run.js, this stops the whole process once, as a busy machine may. STALL is
// `<channel> <count> <milliseconds>`: it stops at that message of a diagnostics channel of Node's.
import { subscribe } from 'node:diagnostics_channel'

const [name, count, milliseconds] = process.env.STALL.split(' ')
let seen = 0
subscribe(name, () => {
  if (++seen !== Number(count)) return
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(milliseconds))
  console.log('Stalled')
})
