// Runs tstyche on the files of types/test/, joined into one. It would start the checker anew for
// each, which takes five times as long. `npm run test:types` gives a failure's own file and line.
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import t from 'tap'
import { cleanEnv, COMPILER } from '../processes.js'

const IMPORT = /^import (?:(type )?([^']+) from )?('.+')\n/gm

/** One statement for each name, so that the imports of all the files can stand together. */
function splitImport ([statement, type = '', names, from]) {
  if (names === undefined) return statement
  const [lone, listed = ''] = names.split(/[{}]/)
  const each = listed.split(',').filter(name => name.trim()).map(name => `{ ${name.trim()} }`)
  return [...lone.match(/\w+/) ?? [], ...each].map(name => `import ${type}${name} from ${from}\n`)
}

t.test(`tstyche passes on ${COMPILER}`, async t => {
  const texts = readdirSync('types/test').filter(file => file.endsWith('.tst.ts'))
    .map(file => readFileSync(`types/test/${file}`, 'utf8'))
  const imports = new Set(texts.flatMap(text => [...text.matchAll(IMPORT)].flatMap(splitImport)))
  const bodies = texts.map((text, index) => `namespace File${index} {${text.replace(IMPORT, '')}}\n`)
  const cwd = t.testdir({
    'all.tst.ts': [...imports, ...bodies].join(''),
    'tstyche.config.json': JSON.stringify({ checkDeclarationFiles: false, checkSuppressedErrors: true }),
    'tsconfig.json': JSON.stringify({ extends: resolve('types/test/tsconfig.json'), include: ['.'] })
  })

  const env = { ...cleanEnv, NO_COLOR: '1', TSTYCHE_TYPESCRIPT_MODULE: COMPILER }
  const { status, stdout, stderr } =
    spawnSync(process.execPath, [resolve('node_modules/.bin/tstyche')], { cwd, env, encoding: 'utf8' })
  t.equal(status, 0, 'no assertion fails', { output: stderr })
  t.match(stdout, new RegExp(`Tests: +${texts.join('').match(/^ *test\(/gm).length} passed`))
})
