import { readFileSync } from 'node:fs'
import t from 'tap'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { answers, buildApp, ok } from '../helpers.js'
import { declareRoutes } from './fixtures/released-app.js'

const released = JSON.parse(readFileSync('test/pagination/fixtures/released-cursors.json', 'utf8'))

for (const [kind, more] of [['goes forward', {}], ['also goes back', { loadBefore: () => [] }]]) {
  t.test(`a list that ${kind} takes released cursors, and gives the same bytes`, async t => {
    const app = await buildApp(t)
    declareRoutes(await app.register(paginationPlugin, { perPage: 1 }), more)
    for (const [path, cursors] of Object.entries(released)) {
      for (const [index, cursor] of ['', ...cursors].entries()) {
        const response = await app.inject(`${path}?cursor=${cursor}`)
        answers(t, response, 200, ok([index + 1]), path)
        t.equal(response.headers['x-next-cursor'], cursors[index] ?? '', path)
      }
    }
  })
}
