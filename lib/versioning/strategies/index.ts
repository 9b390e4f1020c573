import { acceptVersion } from './accept-version.js'
import { header } from './header.js'
import { param } from './param.js'
import { path } from './path.js'

export const STRATEGIES = { path, header, 'accept-version': acceptVersion, param }
