import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import { compile } from '../manual.js'
import { typeCheck } from '../processes.js'
import { startBlog } from './blog.js'

// As TypeScript, since it is type-checked too.
const RECIPE = readFileSync('docs/reference/versions.md', 'utf8')
  .match(/^\/\/ client\.ts\n[^]+?(?=^```)/m)[0]

const IN_EVERY_VERSION = `
  import { isFail, unwrap } from 'fastify-jsend/client'
  import { api } from './client.js'

  const params = { path: { id: 1 } }
  const { error } = await api.GET('/posts/{id}', { params: { path: { id: 999 } } })
  export const missing: number | false = isFail(error, 'NO_SUCH_POST') && error.data.id
  // @ts-expect-error: that is another failure's
  isFail(error, 'NO_SUCH_POST') && error.data.slug
  // per_page has a default, and is not required.
  const list = await unwrap(api.GET('/posts', { params: { query: { page: 1 } } }))
`

const USES = {
  v1: `
    export const shown: string = list[0]!.body
    // @ts-expect-error: the paging is in the headers
    list.paging
  `,
  v2: `
    await unwrap(api.PATCH('/posts/{id}', { params, body: { subtitle: 'From v2' } }))
    const post = await unwrap(api.GET('/posts/{id}', { params }))
    export const shown: [number, string | null] = [list.paging.per_page, post.subtitle]
    // @ts-expect-error
    post.tagline
  `,
  v3: `
    await unwrap(api.PATCH('/posts/{id}', { params, body: { tagline: 'From v3' } }))
    const post = await unwrap(api.GET('/posts/{id}', { params }))
    export const shown: string | null = post.tagline
    // @ts-expect-error
    post.subtitle
  `
}
const SHOWN = { v1: 'The text of post 1.', v2: [10, 'From v2'], v3: 'From v3' }

const { address } = await startBlog(t)
const folder = t.testdir()
const documents = {}
for (const [version, use] of Object.entries(USES)) {
  documents[version] = await (await fetch(`${address}/docs/${version}/json`)).json()
  mkdirSync(`${folder}/${version}`)
  for (const [name, source] of Object.entries({
    [version]: astToString(await openapiTS(documents[version])),
    client: RECIPE.replaceAll('v3', version).replace('http://127.0.0.1:3000', address),
    use: IN_EVERY_VERSION + use
  })) {
    writeFileSync(`${folder}/${version}/${name}.ts`, source)
    writeFileSync(`${folder}/${version}/${name}.js`, compile(source))
  }
}

t.test("each version's generated client compiles, set up as the manual says", async t => {
  const files = Object.keys(USES).map(version => `${folder}/${version}/use.ts`)
  t.equal(await typeCheck(files), '')
})

for (const version of Object.keys(USES)) {
  t.test(`the client of ${version} reaches it`, async t => {
    const { shown, missing } = await import(pathToFileURL(`${folder}/${version}/use.js`))
    t.strictSame([shown, missing], [SHOWN[version], 999])
  })
}

t.test('so does a client that takes Accept from the document', async t => {
  const [accept] = Object.keys(documents.v3.paths['/posts/{id}'].patch.responses[200].content)
  const headers = { accept, 'content-type': 'application/json' }
  const body = JSON.stringify({ tagline: 'Hi' })
  const response = await fetch(`${address}/posts/2`, { method: 'PATCH', headers, body })
  t.equal((await response.json()).data.tagline, 'Hi')
  t.equal(response.headers.get('content-type'), 'application/json; charset=utf-8')
})
