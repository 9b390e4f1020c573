// PathsOf is judged by the types that openapi-typescript writes from the same API's document.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import swagger from '@fastify/swagger'
import { transformSync } from 'esbuild'
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod'
import openapiTS, { astToString } from 'openapi-typescript'
import t from 'tap'
import { implement } from 'fastify-jsend'
import { jsendTransform, jsendTransformObject } from 'fastify-jsend/openapi'
import { paginationPlugin } from 'fastify-jsend/pagination'
import { buildApp } from '../../helpers.js'
import { typeCheck } from '../../processes.js'

const CASES = [
  ['typebox', {}],
  ['typebox', { validationDetails: true, validationStatusCode: 422 }],
  ['typebox', { clientErrors: 'fail' }],
  ['zod', {}]
]

// Types must be assignable both ways. That overlooks an optional key, so their keys are compared too.
const PRELUDE = `
import type { FetchOptions, FetchResponse } from 'openapi-fetch'
import type { PathsOf } from 'fastify-jsend/client'
type Keys<T, Left = [0, 0, 0, 0, 0, 0, 0]> = 0 extends 1 & T ? 'any'
  : Left extends [0, ...infer Rest]
    ? T extends readonly (infer Item)[] ? Keys<Item, Rest>
      : T extends object
        ? { [K in keyof T & string]-?: [T[K]] extends [undefined] ? never
          : K | \`\${K}.\${Keys<T[K], Rest>}\` }[keyof T & string]
        : never
    : never
type Call<Op> = Pick<FetchOptions<Op>, keyof FetchOptions<Op> & ('params' | 'body')>
type Sides<Each> = Each extends unknown ? Omit<Each, 'response'> : never
type Result<Op extends {}> = Sides<FetchResponse<Op, {}, \`\${string}/\${string}\`>>
type Content<Response> = Response extends { content: infer Media } ? Media : undefined
declare function of<T> (): T
`

function comparisons (document) {
  const pairs = [['keyof Ours', 'keyof paths']]
  for (const [path, item] of Object.entries(document.paths)) {
    pairs.push([`keyof Ours['${path}']`, Object.keys(item).map(method => `'${method}'`).join('|')])
    for (const [method, { responses }] of Object.entries(item)) {
      const both = make => ['Ours', 'paths'].map(side => make(`${side}['${path}']['${method}']`))
      const parts = [
        op => `Call<${op}>`, op => `Result<${op}>`, op => `keyof ${op}['responses']`,
        ...Object.keys(responses).map(status => op => `Content<${op}['responses']['${status}']>`)
      ]
      pairs.push(...parts.flatMap(part => [both(part), both(op => `Keys<${part(op)}>`)]))
    }
  }
  return pairs.flatMap(([ours, theirs]) =>
    [`of<${ours}>() satisfies ${theirs}`, `of<${theirs}>() satisfies ${ours}`])
}

const folder = t.testdir()
const files = []

for (const [library, options] of CASES) {
  t.test(`${library} ${JSON.stringify(options)} gives a document`, async t => {
    const source = readFileSync(new URL(`${library}-api.ts`, import.meta.url), 'utf8')
    const base = join(folder, `${library}-api`)
    writeFileSync(`${base}.ts`, source)
    writeFileSync(`${base}.js`, transformSync(source, { loader: 'ts' }).code)
    const { api } = await import(pathToFileURL(`${base}.js`))

    const app = await buildApp(t, options)
    if (library === 'zod') app.setValidatorCompiler(validatorCompiler)
    const transform = library === 'zod'
      ? input => jsendTransform({ ...input, ...jsonSchemaTransform(input) })
      : jsendTransform
    await app.register(paginationPlugin).register(swagger, {
      openapi: { openapi: '3.1.0' }, transform, transformObject: jsendTransformObject
    })
    await app.register(implement(api, Object.fromEntries(Object.keys(api).map(key => [key, () => {}]))))
    await app.ready()

    const document = structuredClone(app.swagger())
    const lines = comparisons(document)
    t.ok(lines.length > 50)
    const file = join(folder, `case-${files.length}.ts`)
    files.push(file)
    writeFileSync(file, [
      PRELUDE, `import type { api } from './${library}-api.js'`,
      `type Ours = PathsOf<typeof api, ${JSON.stringify(options)}>`,
      ...lines, astToString(await openapiTS(document))
    ].join('\n'))
  })
}

t.test('both accept the same calls and give the same results', async t => {
  const errors = await typeCheck(files)
  const failed = [...errors.matchAll(/^(\S+)\((\d+),/gm)]
    .map(([, file, line]) => readFileSync(file, 'utf8').split('\n')[line - 1])
  t.equal(errors.slice(0, 3000), '', 'no type differs', { failed })
})
