import { Type } from '@sinclair/typebox'
import t from 'tap'
import { endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { pageOf, paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../../helpers.js'
import { PGlite } from '../../pglite.js'

// Authors and teams are shared, and some posts lack an author, a team or comments.
const TABLES = `
  create table teams as select n as id, 'team ' || n as name from generate_series(1, 7) n;
  create table users as
    select n as id, 'user ' || n as name, nullif(n % 8, 0) as team_id from generate_series(1, 40) n;
  create table posts as
    select n as id, 'post ' || n as title, nullif(n * 7 % 41, 0) as author_id
    from generate_series(1, 120) n;
  create table comments as
    select id as post_id from posts, generate_series(1, id % 4)`

const JOINED = `
  select p.id, p.title,
    case when u.id is not null then json_build_object(
      'name', u.name, 'team', case when t.id is not null then json_build_object('name', t.name) end
    ) end as author,
    (select count(*)::int from comments where post_id = p.id) as comments
  from posts p left join users u on u.id = p.author_id left join teams t on t.id = u.team_id
  order by p.id limit $1`

t.test('a page of 100 posts takes as many queries as a page of 2', async t => {
  const db = await PGlite.create()
  t.teardown(() => db.close())
  await db.exec(TABLES)
  let queries = 0
  async function query (sql, ...values) {
    queries++
    return (await db.query(sql, values)).rows
  }
  const byId = table => ids => query(`select * from ${table} where id = any($1) order by name`, ids)
  const countComments = ids =>
    query('select post_id, count(*)::int from comments where post_id = any($1) group by 1', ids)

  const Team = entity('Team').expose('name', Type.String())
  const User = entity('User')
    .expose('name', Type.String())
    .expose('team', Team, {
      nullable: true, load: { by: 'team_id', match: 'id', rows: byId('teams') }
    })
  const Post = entity('Post')
    .expose({ id: Type.Integer(), title: Type.String() })
    .expose('author', User, {
      nullable: true, load: { by: 'author_id', match: 'id', rows: byId('users') }
    })
    .expose('comments', Type.Integer(), {
      load: { by: 'id', match: 'post_id', rows: countComments },
      formatWith: row => row.count,
      default: 0
    })

  const app = await buildApp(t, { checkOutput: true })
  await app.register(paginationPlugin)
  app.get('/posts', endpoint({ present: pageOf(Post) }), (request, reply) =>
    reply.paginate(async ({ limit, offset }) => ({
      items: await query('select * from posts order by id limit $1 offset $2', limit, offset),
      total: 120
    })))

  for (const size of [2, 100]) {
    queries = 0
    const { data } = (await app.inject(`/posts?per_page=${size}`)).json()
    t.strictSame(data.items, (await db.query(JOINED, [size])).rows, `${size} posts, as joined`)
    t.equal(queries, 4, 'one query each for posts, authors, teams and counts')
  }
})
