// Runs the tests of the last build on the oldest release of Fastify, of TypeScript and of each
// dependency. They run on the newest Node LTS, so with `npm test` both ends of each range are tried.
import { ALL_SUITES, tapOnLts } from './lts.js'

tapOnLts(['--node-arg=--import=./test/oldest.js', ...ALL_SUITES])
