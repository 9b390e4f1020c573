export { success, fail, error } from './values.js'
export { rawJson } from './values.js'
export { stringify } from './values.js'
export type {
  Envelope, ErrorDetails, ErrorEnvelope, FailEnvelope, Marked, RawJson, SuccessEnvelope
} from '../../types/envelope.js'
