export { error, fail, rawJson, stringify, success } from './values.js'
export type {
  Envelope, ErrorDetails, ErrorEnvelope, FailEnvelope, Marked, RawJson, SuccessEnvelope
} from '../../types/envelope.js'
