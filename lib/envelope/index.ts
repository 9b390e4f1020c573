export { success, fail, error } from './values.js'
export { rawJson } from './raw-json.js'
export { stringify } from './stringify.js'
export type {
  Envelope, ErrorDetails, ErrorEnvelope, FailEnvelope, Marked, RawJson, SuccessEnvelope
} from '../../types/envelope.js'
