import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { listOf } from 'fastify-jsend/entity'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import { jsendApp, NamedPost, postRows } from '../fixtures.js'
import { compareTimes, requester } from '../measure.js'

const Text = Type.String()
const rows = postRows(100)
const Untitled = NamedPost.unexpose('title')
const AlwaysHeadline = Untitled.expose('title', Text, { as: 'headline' })
const Renamed = Untitled.expose('title', Text, { removedIn: 'v2' })
  .expose('title', Text, { as: 'headline', addedIn: 'v2' })

/** Asks v2, which inherits all that `routes` declares. */
const inV2 = (routes, request, adapt) => async () => {
  const versions =
    [{ name: 'v1', routes: async api => routes(api) }, { name: 'v2', extends: 'v1', adapt }]
  const app = await jsendApp(app => app.register(versioningPlugin, { versions }))
  return requester(app, { url: '/v2', ...request })
}

const listing = item =>
  inV2(api => api.get('/', endpoint({ present: listOf(item) }), async () => rows))

const draftWith = key => Type.Object({ [key]: Text, summary: Text })
const posting = (key, present, adapt) => inV2(
  api => api.post('/', endpoint({ schema: { body: draftWith(key) }, present }), async () => rows[0]),
  { body: Buffer.from(JSON.stringify({ headline: rows[0].title, summary: rows[0].summary })) },
  adapt
)

export default {
  'changed-field': {
    title: 'An inherited route with a renamed field, 100 rows / the same with no change',
    atMost: 1.1,
    run: () => compareTimes(listing(AlwaysHeadline), listing(Renamed))
  },

  'adapted-body': {
    title: 'An inherited POST with an adapted body and a renamed field / the same with no change',
    atMost: 1.1,
    run: () => compareTimes(posting('headline', AlwaysHeadline), posting('title', Renamed, [
      adaptBody('POST /', draftWith('headline'),
        ({ headline, summary }) => ({ title: headline, summary }))
    ]))
  }
}
