import { readdirSync } from 'node:fs'

const built = readdirSync('dist/esm/lib', { recursive: true })
  .filter(file => /\.c?js$/.test(file))
  .map(file => `dist/esm/lib/${file}`)

export default () => built
