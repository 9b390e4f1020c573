// heap/post.js runs any other pair of a validator and a shape, with the plugin or without it.
import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'
import { cleanEnv } from '../processes.js'

const POST = fileURLToPath(new URL('heap/post.js', import.meta.url))
const MOST_BYTES = 100_000 + '{"status":"fail","data":{}}'.length

const IN_BRANCH = 'many faults in the branch that was meant'
const IN_OTHER = 'many faults in another branch'
const MISSING = 'many missing fields in a branch'
const LONG = 'k'.repeat(20)

// For each validator, the shapes of body and the start of the first key that each gets.
const CASES = {
  Ajv: { [IN_OTHER]: 'n', 'a long key': LONG },
  'Ajv, to the first fault': { 'a long key': LONG, 'a deep path of long keys': `y.${LONG.slice(2)}` },
  'ajv-errors': { 'many surplus keys in a branch': 'k0' },
  'TypeBox 0.34': { [MISSING]: 'y.0.k0', 'one late fault in a branch': 'y.500000' },
  'TypeBox 1': { [IN_BRANCH]: 'y.0' },
  Zod: { [IN_BRANCH]: 'y.0', 'a long key in each branch': 'k' },
  "Zod's own error": { 'many surplus keys in a branch': 'n' },
  Valibot: { [IN_BRANCH]: 'y.0', 'a long key over many faults': LONG, 'long values': '0' },
  'Valibot, to the first fault': { [MISSING]: 'y.0.k0' },
  ArkType: { 'many faults': '0' },
  Yup: { 'many surplus keys': 'k', 'long values': '0' },
  'Yup, to the first fault': { 'a long key': LONG },
  Joi: { 'many surplus keys': 'k' },
  'Joi, to the first fault': { [MISSING]: 'y.0.k0', 'a long key in each branch': 'k' }
}

t.setTimeout(300_000)

const DETAILED = ['Ajv', 'ajv-errors', 'Zod', 'Valibot', 'Yup']
const RUNS = Object.keys(CASES).map(name => [name, 'plugin'])
  .concat(DETAILED.map(name => [name, 'details']))

for (const [name, mode] of RUNS) {
  const firstKeys = CASES[name]
  t.test(`${name}, ${mode}: an invalid body of 1 MB gets a small 400 in a heap of 256 MB`, async t => {
    t.setTimeout(120_000)
    const args = ['--max-old-space-size=256', POST, mode, name, ...Object.keys(firstKeys)]
    const { stdout } = await promisify(execFile)(process.execPath, args, { env: cleanEnv })
    const lines = stdout.trim().split('\n').map(line => JSON.parse(line))
    t.strictSame(lines.map(({ statusCode, first, bytes }) => [statusCode, first, bytes <= MOST_BYTES]),
      Object.values(firstKeys).map(first => [400, first, true]))
  })
}
