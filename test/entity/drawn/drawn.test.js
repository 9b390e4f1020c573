// For a longer search, or another seed: node test/entity/drawn/run.js [runs] [seed]
import t from 'tap'
import { documentingFault } from './documenting.js'
import { LIBRARIES } from './draws.js'
import { presentingFault } from './presenting.js'
import { failuresOf } from './search.js'

const SEED = 20261220

async function holds (t, faultOf, library, runs) {
  const { value: failure } = await failuresOf(faultOf, library, { runs, seed: SEED }).next()
  t.equal(failure, undefined)
}

for (const library of LIBRARIES) {
  t.test(`${library.name}: a named entity gives the value back, without its secrets`,
    t => holds(t, presentingFault, library, 300))

  t.test(`${library.name}: the documents are valid, admit the answer and refuse a wrong one`,
    t => holds(t, documentingFault, library, 40))
}
