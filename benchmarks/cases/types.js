// The compiler's work on an API, its handlers and a client that calls each route. It is counted in
// instantiations, which are the same on every run and machine.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const PRELUDE = `
import { Type } from '@sinclair/typebox'
import createClient from 'openapi-fetch'
import { defineApi, defineFail, endpoint, implement } from 'fastify-jsend'
import { isFail, unwrap } from 'fastify-jsend/client'
import type { PathsOf } from 'fastify-jsend/client'
import { entity } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'

const Text = Type.String()
const User = entity<{ name: string }>('User').expose({ name: Text })
const NotSignedIn = defineFail('NOT_SIGNED_IN', { statusCode: 401 })
const signedIn = endpoint.with({ fails: [NotSignedIn], options: () => ({ isAdmin: false }) })
`

/** Four endpoints over an entity, an input, schemas and a failure of their own. */
const resource = n => ({
  declared: `
    interface Row${n} { id: number, title${n}: string, at: Date, cost: number, owner: { name: string } }
    declare const row${n}: Row${n}
    const Id${n} = Type.Object({ id${n}: Type.Integer() })
    const Gone${n} = defineFail('GONE_${n}', { statusCode: 404, data: Id${n} })
    const Item${n} = entity<Row${n}, { isAdmin: boolean }>('Item${n}')
      .expose({ id: Type.Integer(), title${n}: Text, at: Text })
      .expose('cost', Type.Number(), { if: 'isAdmin' })
      .expose('owner', User, { optIn: true })
    const Draft${n} = Item${n}.input('Draft${n}').accept(['title${n}', 'cost'])
      .accept('at', { optional: true, parseWith: text => new Date(text) })`,
  routes: `
    'GET /r${n}': signedIn({ present: pageOf(Item${n}), fields: true }),
    'POST /r${n}': signedIn({ input: Draft${n}, present: Item${n}, statusCode: 201 }),
    'GET /r${n}/:id${n}': signedIn({ schema: { params: Id${n} }, present: Item${n}, fails: [Gone${n}] }),
    'DELETE /r${n}/:id${n}': signedIn({ schema: { params: Id${n} }, statusCode: 204 }),`,
  handlers: `
    'GET /r${n}': async (request, reply) => reply.paginate([row${n}]),
    'POST /r${n}': async ({ body }) => ({ ...row${n}, ...body }),
    'GET /r${n}/:id${n}': async ({ params }) => ({ ...row${n}, id: params.id${n} }),
    'DELETE /r${n}/:id${n}': async () => {},`,
  calls: `
    void (await unwrap(client.GET('/r${n}', { params: { query: { fields: ['owner.name'] } } }))).items
    void (await unwrap(client.POST('/r${n}', { body: { title${n}: 'a' } }))).title${n}.length
    const got${n} = await client.GET('/r${n}/{id${n}}', { params: { path: { id${n}: 1 } } })
    if (isFail(got${n}.error, 'GONE_${n}')) got${n}.error.data.id${n}.toFixed()
    await client.DELETE('/r${n}/{id${n}}', { params: { path: { id${n}: 1 } } })`
})

function sourceOf (endpoints) {
  const resources = Array.from({ length: endpoints / 4 }, (_, index) => resource(index))
  const all = part => resources.map(each => each[part]).join('')
  return `${PRELUDE}${all('declared')}
    const api = defineApi({${all('routes')}})
    implement(api, {${all('handlers')}})
    const client = createClient<PathsOf<typeof api>>()${all('calls')}`
}

function instantiations (compiler, endpoints) {
  // Inside the package, which can then be imported by its name.
  mkdirSync('.tap', { recursive: true })
  const folder = mkdtempSync('.tap/bench-')
  try {
    const file = join(folder, 'api.ts')
    writeFileSync(file, sourceOf(endpoints))
    const compilerOptions = { strict: true, module: 'nodenext', noEmit: true, skipLibCheck: true }
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
    const args = [`node_modules/${compiler}/bin/tsc`, '-p', folder, '--extendedDiagnostics']
    const printed = execFileSync(process.execPath, args, { encoding: 'utf8' })
    return Number(printed.match(/^Instantiations: +(\d+)/m)[1])
  } finally {
    rmSync(folder, { recursive: true })
  }
}

function growthOn (compiler, version) {
  return {
    title: `Type-checking an endpoint and its call among 200, on TypeScript ${version} / among 20`,
    atMost: 1.1,
    isCounted: true,
    run () {
      // Beyond the first four, whose fixed cost would hide growth that is faster than linear.
      const [first, few, many] = [4, 20, 200].map(endpoints => instantiations(compiler, endpoints))
      const baseline = (few - first) / 16
      return { unit: 'instantiations', baseline, ratio: (many - first) / 196 / baseline, noise: 0 }
    }
  }
}

export default { types: growthOn('typescript', 6), 'types-5.9': growthOn('typescript-5.9', 5.9) }
