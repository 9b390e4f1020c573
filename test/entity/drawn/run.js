// node test/entity/drawn/run.js [runs] [seed] [reports]
// Presents `runs` drawn schemas of each library, and documents a tenth as many. It prints the first
// `reports` distinct failures of each library and property, shrunk.
import { documentingFault } from './documenting.js'
import { LIBRARIES } from './draws.js'
import { presentingFault } from './presenting.js'
import { failuresOf } from './search.js'

const [runs = 10_000, seed = 20261220, reports = 3] = process.argv.slice(2).map(Number)
const PROPERTIES = [['presented', presentingFault, runs], ['documented', documentingFault, runs / 10]]

for (const [verb, faultOf, count] of PROPERTIES) {
  for (const library of LIBRARIES) {
    const seen = new Set()
    for await (const report of failuresOf(faultOf, library, { runs: count, seed })) {
      const [schema] = report.split('\n')
      if (!seen.has(schema)) console.log(`${report}\n`)
      if (seen.add(schema).size >= reports) break
    }
    if (seen.size > 0) process.exitCode = 1
    console.log(`${seen.size > 0 ? 'FAILED' : 'ok'}: ${count} schemas of ${library.name} ${verb}\n`)
  }
}
