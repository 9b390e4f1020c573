import { createRequire } from 'node:module'
import t from 'tap'

const BUILDERS = ['error', 'fail', 'rawJson', 'stringify', 'success']

// A released name stays, so adding one should be a decision.
const EXPORTS = {
  '': [
    ...BUILDERS, 'default', 'jsendPlugin', 'jsendServerOptions', 'JSendError', 'JSendFail',
    'defineApi', 'defineFail', 'endpoint', 'implement', 'rethrowIfJSend',
    'ErrorSchema', 'FailSchema', 'SuccessSchema'
  ],
  '/envelope': BUILDERS,
  '/openapi': ['jsendTransform', 'jsendTransformObject'],
  '/entity': ['entity', 'listOf', 'oneOf', 'streamOf'],
  '/pagination': ['default', 'paginationPlugin', 'PageQuery', 'pageOf', 'cursorPageOf'],
  '/drizzle': ['fromDrizzle'],
  '/kysely': ['fromKysely'],
  '/versioning': ['default', 'versioningPlugin', 'adaptBody'],
  '/locale': ['default', 'localePlugin'],
  '/cache': ['default', 'cachePlugin'],
  '/rpc': ['rpcFormat'],
  '/problem': ['problemFormat'],
  '/client': [
    'InvalidEnvelopeError', 'JSendResponseError', 'isEnvelope', 'isFail', 'parseEnvelope', 'readRows',
    'unwrap'
  ]
}

t.test('both builds export the public names, and no others', async t => {
  const require = createRequire(import.meta.url)
  for (const [subpath, names] of Object.entries(EXPORTS)) {
    const entry = `fastify-jsend${subpath}`
    for (const exported of [await import(entry), require(entry)]) {
      t.strictSame(Object.keys(exported).sort(), names.toSorted(), entry)
    }
  }
})

t.test("each dependency's range starts at the release that `test:oldest` runs", async t => {
  const { dependencies, devDependencies } = createRequire(import.meta.url)('fastify-jsend/package.json')
  for (const [name, range] of Object.entries(dependencies)) {
    t.ok(Object.values(devDependencies).includes(`npm:${name}@${range.match(/[\d.]+/)}`), name)
  }
})
