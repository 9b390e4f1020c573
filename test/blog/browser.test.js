import { build } from 'esbuild'
import { chromium } from 'playwright-core'
import t from 'tap'
import { bareApp, listen } from '../helpers.js'
import { findOnPath } from '../processes.js'
import { startBlog } from './blog.js'

const executablePath = findOnPath('chromium')
const skip = executablePath === undefined && 'chromium is not on PATH'

t.test('in a browser', { skip }, async t => {
  const { address } = await startBlog(t)
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  t.teardown(() => browser.close())

  await t.test('the bundled client works from another origin', async t => {
    const { outputFiles: [bundle], metafile } = await build({
      stdin: { contents: "export * from 'fastify-jsend/client'", resolveDir: '.' },
      bundle: true,
      globalName: 'jsend',
      platform: 'browser',
      metafile: true,
      write: false
    })
    t.notOk(Object.keys(metafile.inputs).some(file => file.includes('node_modules')), 'no dependency')

    const site = bareApp(t, { forceCloseConnections: true })
    site.get('/', (_, reply) => reply.type('text/html').send(`<script>${bundle.text}</script>`))
    const page = await browser.newPage()
    await page.goto(await listen(site))
    const refusal = { slug: 'is required', title: 'is required', body: 'is required' }
    t.strictSame(await page.evaluate(async api => {
      const { unwrap, JSendResponseError } = globalThis.jsend
      const response = await fetch(`${api}/posts?page=2&per_page=2`)
      const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' }
      const refusal = await unwrap(fetch(`${api}/posts`, post)).catch(error => error)
      return {
        ids: (await unwrap(response)).items.map(({ id }) => id),
        paging: ['x-total', 'x-next-page'].map(name => response.headers.get(name)),
        refusal: refusal instanceof JSendResponseError && refusal.envelope.data
      }
    }, address), { ids: [3, 4], paging: ['42', '3'], refusal })
  })

  for (const [version, ownField] of [['v1', 'body'], ['v2', 'words']]) {
    await t.test(`"Try it out" reaches ${version}`, async t => {
      const page = await browser.newPage()
      await page.goto(`${address}/docs/${version}`)
      await page.getByText('List posts').click()
      await page.getByRole('button', { name: 'Try it out' }).click()
      const answered = page.waitForResponse(`${address}/posts?per_page=10`)
      await page.getByRole('button', { name: 'Execute' }).click()
      const response = await answered
      t.equal(response.request().headers().accept, `application/vnd.blog-${version}+json`)
      const { data } = await response.json()
      t.hasProp((data.items ?? data)[0], ownField)
      const schemas = await page.locator('section.models').innerText()
      for (const name of ['Author', 'Post', 'SlugTakenFail', 'JSendError']) t.match(schemas, name)
      t.match(await page.locator('.live-responses-table').innerText(), /"status": "success"/)
      if (process.env.SCREENSHOTS) {
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${version}.png`, fullPage: true })
      }
    })
  }
})
