// Time, counted in turns of the event loop. The app and its client share this process, and all that
// they do takes a number of turns that does not depend on the machine's speed. A pause of the
// process, however long, costs one turn, whereas it would use up a deadline in milliseconds.
import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises'

const TURNS_PER_ROUND = 10
// Each round also sleeps, so that the kernel and the thread pool get real time to do their part.
const ROUND_MS = 10

/** Waits for so many rounds, or until `isOver()`. Tells whether all the rounds have passed. */
export async function waitRounds (rounds, isOver) {
  for (let turn = 1; turn <= rounds * TURNS_PER_ROUND; turn++) {
    await (turn % TURNS_PER_ROUND === 0 ? sleep(ROUND_MS) : tick())
    if (isOver()) return false
  }
  return true
}

/** A `handlerTimeout` that no real time reaches. It fires after `TIMEOUT_ROUNDS` instead. */
export const FIRING_TIMEOUT_MS = 3_600_001
export const UNREACHED_TIMEOUT_MS = 3_600_002
const TIMEOUT_ROUNDS = 3

/**
 * Makes `FIRING_TIMEOUT_MS` fire at the same step in both twins. Fastify starts that timer with the
 * global `setTimeout` (`routeHandler` in its lib/route.js). `reply.elapsedTime`, by which the plugin
 * knows that it is due, reads `performance.now`, so that jumps ahead as the timer fires.
 */
export function controlHandlerTimeout () {
  const { setTimeout, clearTimeout } = globalThis
  const now = performance.now.bind(performance)
  const pending = new WeakSet()
  let skipped = 0

  performance.now = () => now() + skipped
  globalThis.clearTimeout = timer => { if (!pending.delete(timer)) clearTimeout(timer) }
  globalThis.setTimeout = (callback, delay, ...args) => {
    if (delay !== FIRING_TIMEOUT_MS) return setTimeout(callback, delay, ...args)
    const timer = {}
    pending.add(timer)
    function fire () {
      if (!pending.delete(timer)) return
      skipped += delay
      callback(...args)
    }
    // From a real timer, so that ticks and promises follow it in their usual order.
    waitRounds(TIMEOUT_ROUNDS, () => !pending.has(timer)).then(() => setTimeout(fire))
    return timer
  }
}
