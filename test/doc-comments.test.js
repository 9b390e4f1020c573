// What an editor shows of the package: the comments of the built declarations, and their examples.
import { readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { typeCheck } from './processes.js'

// `EndpointFunction` holds the comments of `endpoint`.
const NEED_AN_EXAMPLE = [
  'jsendPlugin', 'paginationPlugin', 'versioningPlugin', 'localePlugin', 'cachePlugin',
  'EndpointFunction()', 'EndpointFunction.with', 'defineFail', 'defineApi', 'implement', 'PathsOf',
  'entity', 'listOf', 'streamOf', 'readRows', 'fromDrizzle', 'fromKysely', 'oneOf',
  'pageOf', 'cursorPageOf', 'adaptBody', 'jsendTransform',
  'problemFormat', 'unwrap', 'isFail', 'FastifyInstance.rescueFrom', 'FastifyReply.fail',
  'FastifyReply.paginate', 'FastifyReply.paginateByCursor', 'FastifyReply.cache'
]

// An example may use these, and every export, without declaring them.
const PRELUDE = `
import swagger from '@fastify/swagger'
import { Type } from '@sinclair/typebox'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import type { PgliteDatabase } from 'drizzle-orm/pglite'
import Fastify from 'fastify'
import type { FastifyPluginAsync, FastifyRequest } from 'fastify'
import type { Kysely } from 'kysely'
import createClient from 'openapi-fetch'

interface BookRow { id: number, title: string }
declare const books: {
  all (): Promise<BookRow[]>
  count (): Promise<number>
  get (id: number): Promise<BookRow>
  find (id: number): Promise<BookRow | undefined>
  slice (offset: number, limit: number): Promise<BookRow[]>
  after (id: number | undefined, limit: number): Promise<BookRow[]>
}
declare const drizzle: PgliteDatabase
declare const kysely: Kysely<{ books: BookRow }>
declare class RowNotFound extends Error {}
declare const v1Routes: FastifyPluginAsync
declare function verifyToken (request: FastifyRequest): Promise<void>
declare function userOf (request: FastifyRequest): { name: string }

const app = Fastify().withTypeProvider<JSendTypeProvider>()
const BookId = Type.Object({ id: Type.Integer() })
const DraftV2 = Type.Object({ summary: Type.String() })
const Book = entity<BookRow>('Book').expose({ id: Type.Integer(), title: Type.String() })
const Books = pageOf(Book, { sort: { unique: 'id' } })
const bookTable = pgTable('books', { id: integer().notNull(), title: text().notNull() })
const User = entity<{ name: string }>('User').expose('name', Type.String())
const Opened = entity<{ kind: 'opened' }>('Opened').expose('kind', Type.Literal('opened'))
const Commented = entity<{ kind: 'commented' }>('Commented').expose('kind', Type.Literal('commented'))
const NoSuchBook = defineFail('NO_SUCH_BOOK', { statusCode: 404 })
const NotSignedIn = defineFail('NOT_SIGNED_IN', { statusCode: 401 })
const api = defineApi({
  'GET /books/:id': endpoint({ schema: { params: BookId }, present: Book, fails: [NoSuchBook] })
})
const client = createClient<PathsOf<typeof api>>()
`

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([subpath]) => subpath !== './package.json')
  .map(([subpath, builds]) => ({ from: `fastify-jsend${subpath.slice(1)}`, file: builds.import.types }))
const program = ts.createProgram(entries.map(({ file }) => file), { module: ts.ModuleKind.NodeNext })
const checker = program.getTypeChecker()

const exported = entries.flatMap(({ from, file }) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(symbol => {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
    const comment = ts.displayPartsToString(target.getDocumentationComment(checker))
    return { from, name: symbol.name, comment }
  }))

function nameOf (node) {
  if (ts.isVariableStatement(node)) return node.declarationList.declarations[0].name.text
  if (ts.isCallSignatureDeclaration(node)) return `${nameOf(node.parent)}()`
  const owner = ts.isInterfaceDeclaration(node.parent) ? `${nameOf(node.parent)}.` : ''
  return owner + (node.name?.text ?? 'unnamed')
}

function examplesIn (node) {
  const found = (node.jsDoc ?? []).flatMap(comment => comment.tags ?? [])
    .filter(tag => tag.tagName.text === 'example' && tag.comment)
    .map(tag => ({ owner: nameOf(node), code: ts.getTextOfJSDocComment(tag.comment) }))
  ts.forEachChild(node, child => { found.push(...examplesIn(child)) })
  return found
}

const examples = program.getSourceFiles()
  .filter(({ fileName }) => resolve(fileName).startsWith(resolve('dist/esm')))
  .flatMap(examplesIn)

t.test('every export has a comment', async t => {
  t.strictSame(exported.filter(({ comment }) => comment === ''), [])
})

t.test('the main exports and decorators have an example', async t => {
  t.strictSame(NEED_AN_EXAMPLE.filter(name => !examples.some(({ owner }) => owner === name)), [])
})

t.test('every example type-checks', async t => {
  // Several subpaths export the same name.
  const sources = new Map(exported.map(({ name, from }) => [name, from]))
  sources.delete('default')
  const imports = [...sources].map(([name, from]) => `import { ${name} } from '${from}'`).join('\n')
  // In a block, an example may declare a name that the prelude has too.
  const files = Object.fromEntries(examples.map(({ owner, code }, index) =>
    [`${owner.replace(/\W/g, '-')}-${index}.ts`, `${imports}${PRELUDE}{\n${code}\n}\n`]))
  const folder = t.testdir(files)
  const paths = Object.keys(files).map(file => join(folder, file))
  t.equal(await typeCheck(paths), '')
})
