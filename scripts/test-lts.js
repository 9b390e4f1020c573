// Runs the tests of the last build on the newest Node LTS, which it installs from npm.
import { ALL_SUITES, tapOnLts } from './lts.js'

tapOnLts(ALL_SUITES)
