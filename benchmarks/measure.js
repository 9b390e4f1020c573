import assert from 'node:assert/strict'
import { IncomingMessage, ServerResponse } from 'node:http'

const SOCKET = { destroyed: false, remoteAddress: '127.0.0.1' }
const ROUND_MS = 20
const ROUNDS = 45

// Ten, and the noise of timing a process once. Quadratic growth would give a hundred.
export const LINEAR = 12

export function median (values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1]
}

/** Takes a figure of each named side in each round. Every round begins with the next side. */
export async function inRounds (sides, count) {
  const names = Object.keys(sides)
  const rounds = []
  for (let round = 0; round < count; round++) {
    const figures = {}
    for (const turn of names.keys()) {
      const name = names[(turn + round) % names.length]
      figures[name] = await sides[name]()
    }
    rounds.push(figures)
  }
  return rounds
}

export const figureOf = (rounds, name) => median(rounds.map(figures => figures[name]))

/** The median of the ratios within a round, so that a slow spell of the machine cancels out. */
export const ratioOf = (rounds, name, base) =>
  median(rounds.map(figures => figures[name] / figures[base]))

/** Compares `candidate` with `baseline`. The `control` is a second, separate baseline. */
export async function compare ({ baseline, candidate, control }, count = ROUNDS) {
  const rounds = await inRounds({ baseline, candidate, control }, count)
  return {
    baseline: figureOf(rounds, 'baseline'),
    candidate: figureOf(rounds, 'candidate'),
    ratio: ratioOf(rounds, 'candidate', 'baseline'),
    noise: ratioOf(rounds, 'control', 'baseline')
  }
}

/** Compares the microseconds that `work` functions take. Each is made by its own factory call. */
export async function compareTimes (makeBaseline, makeCandidate, { isEqual = true } = {}) {
  const works = [await makeBaseline(), await makeCandidate(), await makeBaseline()]
  if (isEqual) assert.equal(JSON.stringify(await works[1]()), JSON.stringify(await works[0]()))

  async function time (work, count) {
    const start = performance.now()
    for (let done = 0; done < count; done++) await work()
    return (performance.now() - start) * 1000 / count
  }
  const sides = []
  for (const work of works) {
    // Warms it up, and finds how many calls fill a round.
    let count = 1
    for (let pass = 0; pass < 20; pass++) count = Math.ceil(ROUND_MS * 1000 / await time(work, count))
    sides.push(() => time(work, count))
  }
  const [baseline, candidate, control] = sides
  return { unit: 'µs', ...await compare({ baseline, candidate, control }) }
}

class Response extends ServerResponse {
  end (body) {
    super.end(body)
    this.resolve(body)
  }
}

/**
 * A function that makes one request and gives the body: Node's own request and response objects
 * with no socket. `inject` costs many times what a route does, and would hide any difference.
 */
export function requester (app, { url = '/', headers = {}, body } = {}) {
  return () => new Promise(resolve => {
    const request = new IncomingMessage(SOCKET)
    request.method = body === undefined ? 'GET' : 'POST'
    request.url = url
    request.httpVersionMajor = request.httpVersionMinor = 1
    request.headers = headers
    if (body !== undefined) {
      request.headers = { ...headers, 'content-type': 'application/json', 'content-length': body.length }
      request.push(body)
      request.push(null)
      request.complete = true
    }
    const response = new Response(request)
    response.resolve = resolve
    app.routing(request, response)
  })
}

export function compareRequests (makeBaseline, makeCandidate, { url, headers, ...options } = {}) {
  const through = makeApp => async () => requester(await makeApp(), { url, headers })
  return compareTimes(through(makeBaseline), through(makeCandidate), options)
}
