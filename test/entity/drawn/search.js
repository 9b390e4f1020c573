// Draws cases, tries a property on them, and describes the failures.
import { inspect } from 'node:util'
import fc from 'fast-check'
import { casesFor } from './draws.js'
import { shrink } from './shrink.js'

const BATCH = 20

function describe ({ library, json, model, clean, fault }) {
  return [
    `${library.name}: ${JSON.stringify(json())}`,
    `  model: ${inspect(model, { depth: null, breakLength: Infinity, compact: true })}`,
    `  right: ${JSON.stringify(clean)}`,
    `  fault: ${fault}`
  ].join('\n')
}

/** Yields a report for each failure. `faultOf` takes a list of cases, since an app is slow to start. */
export async function * failuresOf (faultOf, library, { runs, seed }) {
  const batches = fc.array(casesFor(library), { minLength: BATCH, maxLength: BATCH })
  const alone = one => faultOf([one])
  for (let done = 0; done < runs; done += BATCH) {
    const [batch] = fc.sample(batches, { seed: seed + done, numRuns: 1 })
    const together = await faultOf(batch)
    if (!together) continue

    let isExplained = false
    for (const one of batch) {
      const fault = await alone(one)
      if (!fault) continue
      isExplained = true
      yield describe(await shrink(one, fault, alone))
    }
    if (!isExplained) {
      const schemas = batch.map((one, at) => `  ${at}: ${JSON.stringify(one.json())}`)
      yield [`${library.name}, only when these are together: ${together}`, ...schemas].join('\n')
    }
  }
}
