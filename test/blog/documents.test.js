import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'
import { createConfig, lintFromString } from '@redocly/openapi-core'
import t from 'tap'
import { register } from 'tsx/esm/api'
// Loaded before tsx is registered, which would rewrite its `import()` and so misplace its coverage.
import 'fastify-jsend/versioning'
import '../pglite.js'

// In this process, so that a run on the oldest dependencies makes the documents with them.
register()
const { buildApp } = await import('../../examples/blog/app.ts')
const app = await buildApp()
t.teardown(() => app.close())

// After a change that breaks no client: UPDATE_DOCUMENTS=1 node test/blog/documents.test.js
for (const version of ['v1', 'v2']) {
  t.test(`the document of ${version} is as its clients know it`, async () => {
    const copy = new URL(`openapi-${version}.json`, import.meta.url)
    const document = (await app.inject(`/docs/${version}/json`)).json()
    if (process.env.UPDATE_DOCUMENTS) writeFileSync(copy, `${JSON.stringify(document, null, 2)}\n`)
    assert.deepEqual(document, JSON.parse(readFileSync(copy, 'utf8')))
  })
}

t.test("each document passes Redocly's recommended rules, with no warning", async t => {
  const config = await createConfig({ extends: ['recommended'] })
  for (const version of ['v1', 'v2', 'v3']) {
    const problems =
      await lintFromString({ source: (await app.inject(`/docs/${version}/json`)).body, config })
    t.strictSame(problems.map(({ ruleId, location }) => [ruleId, location[0].pointer]), [], version)
  }
})

t.test("the manual's recipe compares and updates in the same way", async t => {
  const stepsIn = file => readFileSync(file, 'utf8').match(/^ {4}const copy =[^]+?^ {2}}\)/m)[0]
  t.equal(stepsIn('docs/changing-a-field.md'), stepsIn(import.meta.filename))
})
