import { PGlite } from '@electric-sql/pglite'
import { Type } from '@sinclair/typebox'
import { endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { cursorPageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { jsendApp } from '../fixtures.js'
import { compareTimes, requester } from '../measure.js'

const Event = entity('Event').expose({ id: Type.Integer(), title: Type.String() })
const by = Type.Object({ position: Type.String({ format: 'date-time' }), id: Type.Integer() })

const SETUP = `
  create table events (id serial primary key, title text not null, created_at timestamptz not null);
  insert into events (title, created_at)
    select 'Event ' || n, timestamptz '2026-01-15' + n / 3 * interval '1.000001 second'
    from generate_series(1, 100000) as n;
  create index on events (created_at, id);
  analyze events`

// The forward query of docs/pagination.md.
const NEWEST_FIRST = `
  select id, title, to_json(created_at) as position from events
  where (created_at, id) < ($1, $2::bigint)
  order by created_at desc, id desc limit $3`

async function run () {
  const db = await PGlite.create()
  await db.exec(SETUP)
  const load = async ({ limit, after = { position: 'infinity', id: 0 } }) =>
    (await db.query(NEWEST_FIRST, [after.position, after.id, limit])).rows
  const app = await jsendApp(app => app.register(paginationPlugin).get(
    '/', endpoint({ present: cursorPageOf(Event) }), (_, reply) => reply.paginateByCursor({ by, load })
  ))

  let cursor = ''
  for (let skipped = 0; skipped < 99_000; skipped += 100) {
    cursor = (await app.inject(`/?per_page=100&cursor=${cursor}`)).headers['x-next-cursor']
  }
  const pageAt = url => () => requester(app, { url })
  return compareTimes(pageAt('/'), pageAt(`/?cursor=${cursor}`), { isEqual: false })
    .finally(() => db.close())
}

export default {
  cursor: { title: 'A cursor page after 99,000 of 100,000 rows / the first page', atMost: 1.5, run }
}
