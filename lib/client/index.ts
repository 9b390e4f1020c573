export { readRows } from './rows.js'
export {
  InvalidEnvelopeError, isEnvelope, isFail, JSendResponseError, parseEnvelope, unwrap
} from './unwrap.js'

export type {
  Envelope, ErrorEnvelope, FailEnvelope, Marked, SuccessEnvelope, ValidationDetail
} from '../../types/envelope.js'
export type { PathsOf } from '../../types/paths/index.js'
