import { readFileSync, writeFileSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import { unwrap } from 'fastify-jsend/client'
import { failed, ok } from '../helpers.js'
import { start, typeCheck } from '../processes.js'
import { startBlog } from './blog.js'

const { address, server } = await startBlog(t)
const ajv = addFormats(new Ajv({ strict: false }))
const documentOf = version => fetch(`${address}/docs/${version}/json`).then(response => response.json())
const documents = { v1: await documentOf('v1'), v2: await documentOf('v2'), v3: await documentOf('v3') }

/** Makes a request, and checks the answer against the schema that the document gives for it. */
async function call (t, method, url, { body, version = 'v2', headers } = {}) {
  const response = await fetch(address + url, {
    method,
    body: body?.constructor === Object ? JSON.stringify(body) : body,
    headers: {
      accept: `application/vnd.blog-${version}+json`,
      ...(body === undefined ? {} : { 'content-type': 'application/json' }),
      ...headers
    }
  })
  const { status } = response
  const envelope = await response.json()
  const path = url.split('?')[0].replace(/^\/posts\/.+/, '/posts/{id}')
  const { paths, components } = documents[version] ?? documents.v2
  const { responses } = paths[path][method.toLowerCase()]
  const documented = responses[status] ?? responses[`${String(status)[0]}XX`]
  const schema = { ...documented.content['application/json'].schema, components }
  t.ok(ajv.validate(schema, envelope), `${method} ${url}: ${status} is as documented`, ajv.errors ?? {})
  t.notOk(ajv.validate(schema, { data: envelope.data }), 'and the schema can refuse')
  return { status, envelope, headers: response.headers }
}

async function expectAnswer (t, pending, status, envelope) {
  const answer = await pending
  t.strictSame([answer.status, answer.envelope], [status, envelope])
}

t.test('the documents are valid, and show entities and paging', async t => {
  for (const document of Object.values(documents)) {
    t.strictSame(await new Validator().validate(structuredClone(document)), { valid: true })
    const { parameters, responses: { 200: page } } = document.paths['/posts'].get
    t.strictSame(parameters.map(({ name }) => name).slice(-3), ['page', 'per_page', 'offset'])
    t.ok(page.headers['X-Total'])
    const { data } = page.content['application/json'].schema.properties
    const { $ref } = (data.properties?.items ?? data).items
    const { title } = document.components.schemas[$ref.split('/').at(-1)].properties
    t.equal(title.description, 'Shown in lists.')
  }
})

t.test('lists are paged, and differ by version', async t => {
  const { envelope, headers } = await call(t, 'GET', '/posts?page=3&offset=10')
  t.strictSame(envelope.data.items.map(({ id }) => id), [31, 32, 33, 34, 35, 36, 37, 38, 39, 40])
  t.equal(headers.get('x-total'), '42')
  t.has(envelope.data.paging, { page: 3, total: 42, next_page: 4 })
  t.has(envelope.data.items[0], { words: 5, body: undefined })
  const old = await call(t, 'GET', '/posts', { version: 'v1' })
  t.has(old.envelope.data[0], { words: undefined, body: 'The text of post 1.' })
  await expectAnswer(t, call(t, 'GET', '/posts?page=900719925474099', { version: 'v1' }), 200, ok([]))
})

t.test('posts are sorted and filtered, by their views for admins only', async t => {
  const { envelope } = await call(t, 'GET', '/posts?sort=-title&title[contains]=POST+4')
  t.strictSame(envelope.data.items.map(({ id }) => id), [42, 41, 40, 4])
  t.match(await call(t, 'GET', '/posts?sort=views'),
    { envelope: failed({ sort: /Allowed: title, updated_at$/ }) })
})

t.test('the feeds take the cursors that they gave before they declared a sort', async t => {
  const released = {
    '/feed': ['eyJwb3NpdGlvbiI6IjIxMDAtMDEtMDFUMDA6MDA6MDAuMDAwMDAxKzAwOjAwIiwiaWQiOjF9', 42],
    '/activity': ['eyJpZCI6MzV9', 34]
  }
  for (const [path, [cursor, id]] of Object.entries(released)) {
    t.has((await call(t, 'GET', `${path}?cursor=${cursor}`)).envelope.data.items[0], { id })
  }
})

t.test('the feed gives each post once, the newest first', async t => {
  const ids = []
  for (let cursor = ''; cursor !== null;) {
    const { items, paging } = (await call(t, 'GET', `/feed?per_page=20&cursor=${cursor}`)).envelope.data
    ids.push(...items.map(({ id }) => id))
    cursor = paging.next_cursor
  }
  t.strictSame(ids, Array.from({ length: 42 }, (_, index) => 42 - index))
  await expectAnswer(t, call(t, 'GET', '/feed?cursor=x'), 400,
    failed({ cursor: 'is not a cursor of this list' }))
})

t.test('the feed has comments only when they are included', async t => {
  const counts = async query => (await call(t, 'GET', `/feed?per_page=2&${query}`))
    .envelope.data.items.map(({ comments }) => comments?.length)
  t.strictSame(await counts('include=comments'), [2, 0])
  t.strictSame(await counts(''), [undefined, undefined])
  t.has(await call(t, 'GET', '/feed?include=coments'),
    { status: 400, envelope: { status: 'fail' } })
})

t.test('the cached list has the author of each post, also on a hit', async t => {
  for (let turn = 0; turn < 2; turn++) {
    const { items } = (await call(t, 'GET', '/posts?per_page=3')).envelope.data
    t.strictSame(items.map(({ author }) => author.name), ['Editor', 'Guest', 'Editor'])
  }
})

const activity = async (t, query, options) =>
  (await call(t, 'GET', `/activity?${query}`, options)).envelope.data
const withoutTime = ({ at, ...entry }) => entry

t.test('each kind of activity has its own fields, and hides its own secrets', async t => {
  const comment = { kind: 'commented', text: 'Thanks!', email: '***@example.com', id: 44, post_id: 42 }
  t.strictSame((await activity(t, 'per_page=3')).items.map(withoutTime), [
    comment,
    { kind: 'renamed', from: 'Untitled', to: 'Post 42', id: 43, post_id: 42 },
    { kind: 'published', id: 42, post_id: 42 }
  ])
  const { items } = await activity(t, 'per_page=1', { headers: { authorization: 'Bearer admin' } })
  t.strictSame(items.map(withoutTime), [{ ...comment, ip: '192.0.2.1' }])
})

t.test('the activity gives each entry once, the newest first', async t => {
  const ids = []
  for (let cursor = ''; cursor !== null;) {
    const { items, paging } = await activity(t, `per_page=20&cursor=${cursor}`)
    ids.push(...items.map(({ id }) => id))
    cursor = paging.next_cursor
  }
  t.strictSame(ids, Array.from({ length: 44 }, (_, index) => 44 - index))
})

t.test('the document tells the kinds of activity apart by their components', async t => {
  const { data } =
    documents.v2.paths['/activity'].get.responses[200].content['application/json'].schema.properties
  t.strictSame(data.properties.items.items.discriminator, {
    propertyName: 'kind',
    mapping: {
      published: '#/components/schemas/Published',
      renamed: '#/components/schemas/Renamed',
      commented: '#/components/schemas/Commented'
    }
  })
})

t.test('the activity follows a post: published, renamed only by a new title, and gone', async t => {
  const before = await activity(t, 'per_page=1')
  const created = await call(t, 'POST', '/posts', { body: { slug: 'news', title: 'One', body: '' } })
  const { id } = created.envelope.data
  for (const body of [
    { title: 'One' }, { body: 'Text' }, { title: 'Refused', slug: 'post-1' }, { title: 'Two' }
  ]) await call(t, 'PATCH', `/posts/${id}`, { body })
  t.has((await activity(t, 'per_page=3')).items, [
    { kind: 'renamed', post_id: id, from: 'One', to: 'Two' },
    { kind: 'published', post_id: id },
    before.items[0]
  ])
  await call(t, 'DELETE', `/posts/${id}`)
  t.strictSame(await activity(t, 'per_page=1'), before)
  await expectAnswer(t, call(t, 'PATCH', `/posts/${id}`, { body: { title: 'Three' } }), 404,
    failed({ code: 'NO_SUCH_POST', id }))
})

t.test('the cached list is of its audience, and fresh after each write', async t => {
  const last = async headers =>
    (await call(t, 'GET', '/posts?page=5', { headers })).envelope.data.items.at(-1)
  t.equal((await last({ authorization: 'Bearer admin' })).views, '294')
  t.has(await last(), { id: 42, views: undefined })
  await call(t, 'POST', '/posts', { body: { slug: 'fresh', title: 'One', body: '' }, version: 'v1' })
  const { id, title } = await last()
  t.equal(title, 'One')
  await call(t, 'PATCH', `/posts/${id}`, { body: { title: 'Two' } })
  t.equal((await last()).title, 'Two')
  await call(t, 'DELETE', `/posts/${id}`)
  t.equal((await last()).id, 42)
})

t.test('a post has its author, and one more field for an admin', async t => {
  const { data } = (await call(t, 'GET', '/posts/1')).envelope
  t.strictSame(Object.keys(data), ['id', 'slug', 'title', 'body', 'author', 'subtitle', 'updated_at'])
  t.strictSame(data.author, { id: 1, name: 'Editor', profile: { city: 'Lisbon' } })
  const headers = { authorization: 'Bearer admin' }
  await expectAnswer(t, call(t, 'GET', '/posts/1', { headers }), 200, ok({ ...data, views: '7' }))
})

t.test('create, update and delete', async t => {
  const draft = { slug: 'hello', title: "It's \"here\"", body: 'Text' }
  const created = await call(t, 'POST', '/posts', { body: draft })
  t.has(created, { status: 201, envelope: ok(draft) })
  const { id } = created.envelope.data
  t.has(await call(t, 'PATCH', `/posts/${id}`, { body: { title: 'New', id: 999 } }),
    { status: 200, envelope: ok({ ...draft, id, title: 'New' }) })
  await expectAnswer(t, call(t, 'DELETE', `/posts/${id}`), 200, ok(null))
  for (const method of ['GET', 'DELETE']) {
    await expectAnswer(t, call(t, method, `/posts/${id}`), 404, failed({ code: 'NO_SUCH_POST', id }))
  }
})

const inV3 = (t, method, url, body) => call(t, method, url, { body, version: 'v3' })
const namesIn = ({ subtitle, tagline }) => [subtitle, tagline]

t.test('what v3 writes as a tagline is the subtitle of the older versions', async t => {
  const { data } =
    (await inV3(t, 'POST', '/posts', { slug: 'tag', title: 'a', body: '', tagline: 'One' })).envelope
  t.strictSame(namesIn(data), [undefined, 'One'])
  await inV3(t, 'PATCH', `/posts/${data.id}`, { tagline: 'Two' })
  for (const version of ['v1', 'v2']) {
    const { envelope } = await call(t, 'GET', `/posts/${data.id}`, { version })
    t.strictSame(namesIn(envelope.data), ['Two', undefined])
  }
  await inV3(t, 'DELETE', `/posts/${data.id}`)
})

t.test('a change in v3 keeps the tagline that it does not name, and ignores its id', async t => {
  await inV3(t, 'PATCH', '/posts/3', { tagline: 'Kept' })
  const { envelope } = await inV3(t, 'PATCH', '/posts/3', { body: 'Text', id: 999 })
  t.has(envelope.data, { id: 3, body: 'Text', tagline: 'Kept' })
})

t.test('the lists of v3 have the tagline, also once v2 has cached its own', async t => {
  for (const url of ['/posts', '/feed']) {
    const [old] = (await call(t, 'GET', url)).envelope.data.items
    const [post] = (await inV3(t, 'GET', url)).envelope.data.items
    t.strictSame(namesIn(post), [undefined, old.subtitle])
  }
})

t.test('a change that would lose or alter text is refused, and nothing is saved', async t => {
  const before = (await call(t, 'GET', '/posts/4')).envelope
  for (const [body, data] of [
    [{ body: null }, { body: 'must be string' }],
    [{ title: true }, { title: 'must be string' }],
    [{ title: ['x'] }, { title: 'must be string' }],
    [{ titel: 'x' }, { titel: 'is not allowed' }],
    [{ tagline: 'x' }, { tagline: 'is not allowed' }]
  ]) await expectAnswer(t, call(t, 'PATCH', '/posts/4', { body }), 400, failed(data))
  t.strictSame((await call(t, 'GET', '/posts/4')).envelope, before)
})

t.test('a post can be sent back as it came, and null clears its subtitle', async t => {
  const { data } = (await inV3(t, 'PATCH', '/posts/4', { tagline: 'Set' })).envelope
  t.has((await inV3(t, 'PATCH', '/posts/4', { ...data, tagline: null })).envelope.data,
    { title: data.title, tagline: null })
})

t.test('v3 refuses a tagline by that name', async t => {
  await expectAnswer(t, inV3(t, 'PATCH', '/posts/1', { tagline: {} }), 400,
    failed({ tagline: 'must be string' }))
})

t.test('refusals', async t => {
  const post = (body, headers) => call(t, 'POST', '/posts', { body, headers })
  const taken = failed({ code: 'SLUG_TAKEN', slug: 'post-1' })
  await expectAnswer(t, post({ slug: 'post-1', title: 'a', body: '' }), 409, taken)
  await expectAnswer(t, call(t, 'PATCH', '/posts/2', { body: { slug: 'post-1' } }), 409, taken)
  await expectAnswer(t, post({ slug: 'a' }), 400,
    failed({ title: 'is required', body: 'is required' }))
  await expectAnswer(t, call(t, 'GET', '/posts/x'), 400, failed({ id: 'must be integer' }))
  await expectAnswer(t, call(t, 'GET', '/posts?per_page=101'), 400,
    failed({ per_page: 'must be <= 100' }))
  for (const [pending, status] of [
    [post('{'), 400], [post({ slug: 'a', title: '\0', body: '' }), 400],
    [post('<a/>', { 'content-type': 'text/xml' }), 415], [call(t, 'GET', '/posts/%zz'), 400],
    [call(t, 'GET', '/posts/9999999999'), 400], [call(t, 'GET', '/posts', { version: 'v9' }), 406]
  ]) t.equal((await pending).status, status)
})

t.test('a body in another encoding is refused, and a byte-order mark is fine', async t => {
  const draft = title => JSON.stringify({ slug: 'cafe', title, body: '' })
  const utf16 = text => Buffer.from(text, 'utf16le')
  for (const body of [
    Buffer.from(draft('Café'), 'latin1'), Buffer.from(draft('\xc4\xe3\xba\xc3'), 'latin1'),
    utf16(draft('Cafe')), utf16(`\uFEFF${draft('Café')}`), utf16(draft('Cafe')).swap16()
  ]) {
    const refusal = failed({ body: 'must be in the UTF-8 encoding' })
    await expectAnswer(t, call(t, 'POST', '/posts', { body }), 400, refusal)
  }
  const marked = await call(t, 'POST', '/posts', { body: Buffer.from(`\uFEFF${draft('Café')}`) })
  t.has(marked, { status: 201, envelope: ok({ title: 'Café' }) })
})

t.test("the manual's lines for that are the example's", async t => {
  const lines =
    readFileSync('examples/blog/utf8.ts', 'utf8').match(/^ {2}.+$/gm).map(line => line.slice(2))
  t.ok(readFileSync('docs/reference/errors.md', 'utf8').includes(lines.join('\n')))
})

t.test('the client works against it, and it prints requests to try', async t => {
  t.equal((await unwrap(fetch(`${address}/posts/1`))).slug, 'post-1')
  await t.rejects(unwrap(fetch(`${address}/posts/999`)), { name: 'JSendResponseError' })
  t.match((await fetch(address)).url, /\/docs\/v2\/?$/)
  await t.resolves(server.printed(/curl -X DELETE/))
})

t.test('a client generated by openapi-typescript compiles, and works with no cast', async t => {
  const folder = t.testdir()
  writeFileSync(`${folder}/api.ts`, astToString(await openapiTS(documents.v2)))
  writeFileSync(`${folder}/client.ts`, `
    import { isFail, unwrap } from 'fastify-jsend/client'
    import createClient from 'openapi-fetch'
    import type { paths } from './api.js'

    const api = createClient<paths>({ baseUrl: '${address}' })
    const post = await unwrap(api.GET('/posts/{id}', { params: { path: { id: 1 } } }))
    post.subtitle satisfies string | null
    // @ts-expect-error
    post.author.email

    const { items, paging } = await unwrap(api.GET('/feed', { params: { query: { per_page: 1 } } }))
    items[0]!.words satisfies number
    paging.next_cursor satisfies string | null

    const { error } = await api.POST('/posts', { body: { slug: post.slug, title: 'b', body: 'c' } })
    if (error?.status === 'error') error.message satisfies string
    if (isFail(error, 'SLUG_TAKEN')) {
      // @ts-expect-error
      error.data.id
      console.log(post.author.profile.city.toUpperCase(), error.data.slug.toUpperCase())
    }
  `)
  t.equal(await typeCheck([`${folder}/client.ts`]), '')
  await t.resolves(start(t, process.execPath,
    ['--import', 'tsx', `${folder}/client.ts`]).printed(/LISBON POST-1/))
})

t.test('a generated client narrows the activity by its kind, with no cast', async t => {
  const folder = t.testdir()
  writeFileSync(`${folder}/api.ts`, astToString(await openapiTS(documents.v2)))
  writeFileSync(`${folder}/client.ts`, `
    import { unwrap } from 'fastify-jsend/client'
    import createClient from 'openapi-fetch'
    import type { paths } from './api.js'

    const api = createClient<paths>({ baseUrl: '${address}' })
    const { items } = await unwrap(api.GET('/activity', { params: { query: { per_page: 100 } } }))
    const lines = items.filter(entry => entry.post_id === 42).map((entry): string => {
      switch (entry.kind) {
        case 'published':
          // @ts-expect-error
          entry.to
          return 'post ' + entry.post_id.toFixed()
        case 'renamed':
          // @ts-expect-error
          entry.email
          return entry.from.toUpperCase()
        case 'commented':
          // @ts-expect-error
          entry.from
          // @ts-expect-error: only an admin gets it
          entry.ip satisfies string
          entry.ip satisfies string | undefined
          return entry.email
        default:
          return entry satisfies never
      }
    })
    console.log(lines.join(', '))
  `)
  t.equal(await typeCheck([`${folder}/client.ts`]), '')
  await t.resolves(start(t, process.execPath, ['--import', 'tsx', `${folder}/client.ts`])
    .printed(/^\*{3}@example\.com, UNTITLED, post 42$/m))
})

t.test('a generated client knows what it can include, and what may be left out', async t => {
  const folder = t.testdir()
  writeFileSync(`${folder}/api.ts`, astToString(await openapiTS(documents.v2)))
  writeFileSync(`${folder}/client.ts`, `
    import { unwrap } from 'fastify-jsend/client'
    import createClient from 'openapi-fetch'
    import type { paths } from './api.js'

    const api = createClient<paths>({ baseUrl: '${address}' })
    const { items } = await unwrap(api.GET('/feed', { params: { query: { include: ['comments'] } } }))
    const post = items.find(({ id }) => id === 42)!
    post.author.name satisfies string
    // @ts-expect-error: it is there only when included
    post.comments satisfies object
    // @ts-expect-error
    const misspelt = () => api.GET('/feed', { params: { query: { include: ['coments'] } } })

    const authors = await unwrap(api.GET('/authors', { params: { query: { fields: ['id', 'name'] } } }))
    const nothing: typeof authors = [{}]
    // @ts-expect-error
    const hidden = () => api.GET('/authors', { params: { query: { fields: ['email'] } } })
    console.log(post.comments?.[0]?.author.name.toUpperCase(), JSON.stringify(authors[0]))
  `)
  t.equal(await typeCheck([`${folder}/client.ts`]), '')
  await t.resolves(start(t, process.execPath, ['--import', 'tsx', `${folder}/client.ts`])
    .printed(/^GUEST {"id":1,"name":"Editor"}$/m))
})
