import { readdirSync, readFileSync } from 'node:fs'
import { transformSync } from 'esbuild'

const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } }

export const compile = source => transformSync(source, { loader: 'ts', tsconfigRaw }).code

/** The block of a page of the manual that opens with this file's name, as JavaScript. */
export function recipe (page, name) {
  const blocks = readFileSync(`docs/${page}.md`, 'utf8').split(/^```\w*\n/m)
  return compile(blocks.find(block => block.startsWith(`// ${name}\n`)))
}

export const PAGES = ['README.md', ...readdirSync('docs', { recursive: true })
  .filter(page => page.endsWith('.md')).map(page => `docs/${page}`)]

const PRELUDE = `
import Fastify from 'fastify'
import jsendPlugin from 'fastify-jsend'
const app = Fastify()
await app.register(jsendPlugin)
`

/** A page's examples as modules, each with the requests and answers that follow it. */
export function examplesOf (page) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```(\w*)\n(.*?)^```/gms)]
  return blocks.flatMap(([, language, code], index) => {
    if (language !== 'ts' && language !== 'js') return []
    const [, nextLanguage, next] = blocks[index + 1] ?? []
    const needsFiles = page === 'docs/guide.md' || code.includes("from './")
    return {
      name: `${page.replace(/\W/g, '-')}-${index}`,
      source: needsFiles || /const app =|import jsendPlugin/.test(code) ? code : PRELUDE + code,
      exchanges: nextLanguage === 'http' ? next.trim().split('\n') : [],
      needsFiles
    }
  })
}
