import { compareRequests } from '../measure.js'
import { byHand, ours, REQUESTS } from '../three-routes.js'

export default {
  'endpoint-one-row': {
    title: 'An endpoint with a named entity, one row / TypeBox schemas, wrapping by hand',
    atMost: 1.25,
    run: () => compareRequests(byHand, ours, REQUESTS['one row'])
  },

  'check-output': {
    title: 'checkOutput, 100 rows / the same endpoint without it',
    atMost: 1.3,
    run: () => compareRequests(ours, () => ours({ checkOutput: true }), REQUESTS['100 rows'])
  }
}
