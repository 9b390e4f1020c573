// Runs the tests of the last build on the oldest release of Fastify and of each dependency.
import { rerunTests } from './rerun.js'

rerunTests(['--node-arg=--import=./test/oldest.js'])
