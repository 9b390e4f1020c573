import { readdirSync } from 'node:fs'

const built = readdirSync('dist/esm', { recursive: true })
  .filter(file => /^(lib|chunks)\b.*\.c?js$/.test(file))
  .map(file => `dist/esm/${file}`)

export default () => built
