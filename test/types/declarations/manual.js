// The examples of the README and the manual, as files that export all their top-level values.
import ts from 'typescript'
import { examplesOf, PAGES } from '../../manual.js'

function exportingAll (source) {
  const { statements } = ts.createSourceFile('example.ts', source, ts.ScriptTarget.Latest)
  const namesIn = ({ name }) => name === undefined ? [] : name.elements?.flatMap(namesIn) ?? [name.text]
  const names = statements
    .filter(node => !node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword))
    .flatMap(node => ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)
      ? [node]
      : node.declarationList?.declarations ?? [])
    .flatMap(namesIn)
  return `${source}\nexport { ${names.join(', ')} }\n`
}

/** The guide's files import each other by the names in their first lines. */
function pathOf (page, { name, source }) {
  if (page === 'docs/guide.md') return `guide/${source.match(/^\/\/ (.+)/)[1]}`
  // The README's client imports this one.
  return page === 'README.md' && source.includes('export const api') ? 'server.ts' : `${name}.ts`
}

// One example imports the types that are generated for a version. test/blog/clients.test.js makes them.
const GENERATED = ['v3.ts', "export interface paths { '/posts': { get: { responses: {} } } }"]

export const manualFiles = Object.fromEntries([GENERATED, ...PAGES.flatMap(page =>
  examplesOf(page).map(example => [pathOf(page, example), exportingAll(example.source)]))])
