import { readFileSync } from 'node:fs'
import { transformSync } from 'esbuild'

const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } }

export const compile = source => transformSync(source, { loader: 'ts', tsconfigRaw }).code

/** The block of a page of the manual that opens with this file's name, as JavaScript. */
export function recipe (page, name) {
  const blocks = readFileSync(`docs/${page}.md`, 'utf8').split(/^```\w*\n/m)
  return compile(blocks.find(block => block.startsWith(`// ${name}\n`)))
}
