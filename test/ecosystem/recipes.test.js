// The manual's recipes that are whole files, each run by the tool that it is for.
import { join } from 'node:path'
import autoload from '@fastify/autoload'
import mercurius from 'mercurius'
import t from 'tap'
import { answers, bareApp, buildApp, errored, failed, ok, ROW, throwing } from '../helpers.js'
import { compile, recipe } from '../manual.js'
import { ADDRESS, freePort, start } from '../processes.js'

const integration = name => recipe('reference/integrations', name)

t.test('fastify-cli', async t => {
  const file = join(t.testdir({ 'app.js': integration('app.ts') }), 'app.js')
  const options = ['--address', '127.0.0.1', '--port', await freePort(), '--log-level', 'info']
  const server =
    start(t, process.execPath, ['node_modules/fastify-cli/cli.js', 'start', ...options, file])
  const [address] = await server.printed(ADDRESS)
  t.strictSame(await (await fetch(address)).json(), ok({ id: 1 }))
  t.strictSame(await (await fetch(`${address}/nope`)).json(), errored('Not Found', 404))
})

t.test('@fastify/autoload, with options that all plugins share', async t => {
  const dir = t.testdir({ 'jsend.js': integration('plugins/jsend.ts') })
  const app = await bareApp(t).register(autoload, { dir, options: { database: 'shared' } })
  answers(t, await app.get('/', () => ROW).inject('/'), 200, ok(ROW))
})

// In a process of its own, since the test runner's loader cannot resolve Nest's imports.
const NEST_MAIN = `
  import { Controller, Get, Module } from '@nestjs/common'
  import { JSendError, JSendFail } from 'fastify-jsend'
  import { createApp } from './jsend.js'

  @Controller()
  class Routes {
    @Get('row') row () { return { id: 1 } }
    @Get('fail') fail () { throw new JSendFail({ a: 'b' }, { statusCode: 409 }) }
    @Get('error') error () { throw new JSendError('Down') }
  }
  @Module({ controllers: [Routes] })
  class AppModule {}

  const app = await createApp(AppModule)
  await app.listen(0, '127.0.0.1')
  console.log(await app.getUrl())
`

t.test('NestJS', async t => {
  const folder =
    t.testdir({ 'jsend.js': integration('jsend.ts'), 'main.js': compile(NEST_MAIN) })
  const [address] = await start(t, process.execPath, [join(folder, 'main.js')]).printed(ADDRESS)
  const get = path => fetch(address + path).then(async answer => [answer.status, await answer.json()])
  t.strictSame(await get('/row'), [200, ok({ id: 1 })])
  t.strictSame(await get('/fail'), [409, failed({ a: 'b' })])
  t.strictSame(await get('/error'), [500, { status: 'error', message: 'Down' }])
  t.has(await get('/nope'), [404, failed({ statusCode: 404 })])
})

t.test('GraphQL needs ignoring, or its errors resolve as data', async t => {
  async function answerWith (options) {
    const app = await buildApp(t, options)
    const resolvers = { Query: { a: throwing(new Error('No')) } }
    await app.register(mercurius, { schema: 'type Query { a: Int }', resolvers })
    return (await app.inject().post('/graphql').body({ query: '{ a }' })).json()
  }
  t.has(await answerWith({ ignore: ['/graphql'] }), { data: { a: null }, errors: [{ message: 'No' }] })
  t.strictSame(Object.keys(await answerWith({})), ['status', 'data'])
})
