import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import { recipe } from '../manual.js'
import { PGlite } from '../pglite.js'

t.test("under the manual's recipe, one of two writers of a revision wins", async t => {
  const folder = t.testdir({ 'notes.js': recipe('reference/inputs', 'notes.ts') })
  const { notes } = await import(pathToFileURL(join(folder, 'notes.js')))
  const db = await PGlite.create()
  t.teardown(() => db.close())
  await db.exec("create table note as select 'first' as text, 1 as revision")
  const app = notes(db)
  const put = async (text, tag) => (await app.inject({
    method: 'PUT', url: '/note', payload: { text }, headers: tag ? { 'if-match': tag } : {}
  })).statusCode

  const { etag } = (await app.inject('/note')).headers
  t.strictSame(await Promise.all([put('one', etag), put('other', etag)]), [200, 412])
  t.strictSame((await app.inject('/note')).json().data, { text: 'one' })
  t.strictSame([await put('a'), await put('a', 'W/"2"'), await put(null, '"2"')], [428, 412, 400])
  t.strictSame([await put('b', '"9", "2"'), await put('c', '*')], [200, 200])
  t.equal((await app.inject('/note')).headers.etag, '"4"')
})
