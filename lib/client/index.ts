export { InvalidEnvelopeError, JSendResponseError } from './errors.js'
export { isFail } from './is-fail.js'
export { isEnvelope, parseEnvelope } from './parse.js'
export { unwrap } from './unwrap.js'
export type {
  Envelope, ErrorEnvelope, FailEnvelope, Marked, SuccessEnvelope, ValidationDetail
} from '../../types/envelope.js'
export type { PathsOf } from '../../types/paths/index.js'
