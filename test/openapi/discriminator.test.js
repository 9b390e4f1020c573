import { Type } from '@sinclair/typebox'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import ts from 'typescript'
import { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'
import { admits, dataAt, DIALECTS, documentOf, ref, schemasOf } from './documents.js'

const Text = Type.String()
const Opened = entity('Opened').expose({ kind: Type.Literal('opened'), title: Text })
const Commented = entity('Commented').expose({ kind: Type.Literal('commented'), body: Text })
const Closed = entity().expose({ kind: Type.Literal('closed'), reason: Text })
const Activity = oneOf('kind', { opened: Opened, commented: Commented, closed: Closed.named('Closed') })
const Feed = entity('Feed').expose('last', Activity, { nullable: true })
const MAPPING =
  { opened: ref('Opened').$ref, commented: ref('Commented').$ref, closed: ref('Closed').$ref }
const CLOSED = { kind: 'closed', reason: 'done' }

function routes (app) {
  app.get('/one', endpoint({ present: Activity }), () => ({ kind: 'opened', title: 'a' }))
  app.get('/list', endpoint({ present: listOf(Activity) }), () => [CLOSED])
  app.get('/feed', endpoint({ present: listOf(Feed) }), () => [{ last: CLOSED }, { last: null }])
}

/** The compiler's messages for a program that stands after a document's generated types. */
async function messagesOf (document, program) {
  const source = `${astToString(await openapiTS(structuredClone(document)))}\n${program}`
  const options = { strict: true, noEmit: true, types: [], lib: ['lib.es5.d.ts'] }
  const host = ts.createCompilerHost(options)
  const { readFile } = host
  host.readFile = name => name === 'client.ts' ? source : readFile(name)
  return ts.createProgram(['client.ts'], options, host).getSemanticDiagnostics()
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))
}

for (const dialect of Object.keys(DIALECTS)) {
  t.test(`the answers of a oneOf are as documented, in ${dialect}`, async t => {
    const document = await documentOf(t, dialect, routes)
    for (const url of ['/one', '/list', '/feed']) {
      t.ok(admits(document, url, 200, (await document.app.inject(url)).json()), url)
    }
    t.equal(JSON.stringify(document).includes('discriminator'), dialect !== '2.0')
  })
}

for (const dialect of ['3.0', '3.1']) {
  t.test(`the mapping leads to components, wherever a oneOf stands, in ${dialect}`, async t => {
    const document = await documentOf(t, dialect, routes)
    const [nested] = schemasOf(document).Feed.properties.last.anyOf
    for (const union of [dataAt(document, '/one'), dataAt(document, '/list').items, nested]) {
      t.strictSame(union.discriminator, { propertyName: 'kind', mapping: MAPPING })
      t.equal(union.oneOf.length, 3)
    }
  })

  t.test(`no discriminator stands where it could not reach a member, in ${dialect}`, async t => {
    const Unnamed = entity().expose({ kind: Type.Literal('opened'), title: Text })
    for (const opened of [Opened, Unnamed]) {
      const present = oneOf('kind', { opened, closed: Closed })
      const document =
        await documentOf(t, dialect, app => app.get('/', endpoint({ present }), () => CLOSED))
      t.strictSame(Object.keys(dataAt(document, '/')), ['oneOf'])
      t.ok(admits(document, '/', 200, (await document.app.inject('/')).json()))
      t.strictSame(await messagesOf(document, `
        type Data = paths['/']['get']['responses'][200]['content']['application/json']['data']
        function textOf (one: Data) {
          return one.kind === 'opened' ? one.title : one.reason
        }
      `), [], 'generated types still narrow by the tag')
    }
  })

  t.test(`generated types narrow by the tag, in ${dialect}`, async t => {
    t.strictSame(await messagesOf(await documentOf(t, dialect, routes), `
      type Data<Url extends keyof paths> =
        paths[Url]['get']['responses'][200]['content']['application/json']['data']
      function textOf (one: Data<'/one'> | Data<'/list'>[0] | Data<'/feed'>[0]['last']): string {
        if (one === null) return ''
        switch (one.kind) {
          case 'opened': return one.title
          case 'commented': return one.body
          case 'closed': return one.reason
        }
      }
      // @ts-expect-error Only one member has it.
      type Title = Data<'/one'>['title']
    `), [])
  })
}

t.test("an app's own discriminator gains the tags of the entities' schemas in it", async t => {
  const Edited = entity('Edited').expose('kind', Type.Union([Type.Literal('a'), Type.Literal('b')]))
  const discriminator = { propertyName: 'kind' }
  const union = (...members) => ({ oneOf: members.map(member => member.schema), discriminator })
  const present = entity('Log').expose({
    named: union(Opened, Edited, Closed, entity('Untagged')), unnamed: union(Closed)
  })
  const document = await documentOf(t, '3.0', app => app.get('/', endpoint({ present }), () => CLOSED))
  const { named, unnamed } = schemasOf(document).Log.properties
  t.strictSame(named.discriminator.mapping,
    { opened: MAPPING.opened, a: ref('Edited').$ref, b: ref('Edited').$ref })
  t.strictSame(unnamed.discriminator, discriminator)
})
