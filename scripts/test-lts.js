// Runs the tests of the last build on the newest Node LTS, which it installs from npm.
import { tapOnLts } from './lts.js'
import { suitesExcept } from './rerun.js'

// The compiler says the same on any Node.
tapOnLts(suitesExcept('compiler'))
