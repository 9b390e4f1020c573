// Follows the guide and the README, with the packages that are installed here.
import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { promisify } from 'node:util'
import t from 'tap'
import { ADDRESS, cleanEnv, freePort, start, typeCheck } from './processes.js'

const PROGRAMS = {
  tsc: 'typescript-5.9/bin/tsc',
  tsx: 'tsx/dist/cli.mjs',
  'openapi-typescript': 'openapi-typescript/bin/cli.js'
}

async function blocksOf (page) {
  const text = readFileSync(page, 'utf8').replaceAll(/(?<=:|port: )3000/g, await freePort())
  const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)]
  return language => blocks.filter(([, own]) => own === language).map(([, , code]) => code)
}

const serve = (t, cwd) =>
  start(t, process.execPath, ['--import', 'tsx', 'server.ts'], { cwd }).printed(ADDRESS)

function npx (line, cwd) {
  const [, program, ...args] = line.split(' ')
  const command = [resolve('node_modules', PROGRAMS[program]), ...args]
  return promisify(execFile)(process.execPath, command, { cwd, env: cleanEnv })
}

t.test('the guide', async t => {
  const blocks = await blocksOf('docs/guide.md')
  const [setUp, commands, generate] = blocks('sh')
  const files = Object.fromEntries(blocks('ts').map(code => [code.match(/^\/\/ (.+)/)[1], code]))
  const cwd = t.testdir({ ...files, 'tsconfig.json': blocks('json')[0] })
  for (const [, name] of blocks('ts').join('').matchAll(/from '((?:@\w+\/)?\w[\w-]*)/g)) {
    t.match(setUp, new RegExp(`[ /]${name}( |-0|$)`, 'm'), `it installs ${name}`)
  }

  const [address] = await serve(t, cwd)
  for (const exchange of blocks('http')[0].trim().split('\n')) {
    const [, url, answer] = exchange.match(/^GET (\S+) +(.+)/)
    const response = await fetch(address + url)
    t.equal(`${response.status} ${await response.text()}`, answer)
  }
  let printed
  for (const line of commands.trim().split('\n')) printed = (await npx(line, cwd)).stdout
  t.equal(printed, blocks('text')[0])

  const paths = Object.keys(files).map(name => `${cwd}/${name}`)
  await npx(generate.trim(), cwd)
  writeFileSync(`${cwd}/client.ts`, files['client.ts']
    .replace("{ api } from './api.js'", "{ paths } from './paths.js'")
    .replace('PathsOf<typeof api>', 'paths'))
  t.equal(await typeCheck(paths), '', 'the same client compiles with the generated types')

  writeFileSync(`${cwd}/books.ts`, files['books.ts'].replace('title: string', 'title: string | null'))
  t.match(await typeCheck(paths), /'title' may be null/)
})

t.test("the README's client calls the README's server", async t => {
  const [routes, client] = (await blocksOf('README.md'))('ts')
  const [, port] = client.match(/localhost:(\d+)/)
  const cwd = t.testdir({
    'client.ts': client.replace('localhost', '127.0.0.1'),
    'server.ts': `
      import Fastify from 'fastify'
      import jsendPlugin from 'fastify-jsend'
      const app = Fastify().register(jsendPlugin)
      ${routes}
      console.log(await app.listen({ host: '127.0.0.1', port: ${port} }))`
  })
  await serve(t, cwd)
  t.equal(await typeCheck([`${cwd}/client.ts`]), '')
  t.equal((await npx('npx tsx client.ts', cwd)).stdout, 'DOLLY\n')
})
