// Runs the tests of the last build on the oldest release of Fastify, of TypeScript and of each
// dependency.
import { rerunTests, suitesExcept } from './rerun.js'

// What fits in a heap depends on the release of Node, and not on these.
rerunTests(['--node-arg=--import=./test/oldest.js', ...suitesExcept('heap')])
