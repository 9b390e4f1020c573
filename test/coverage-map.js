import { readdirSync } from 'node:fs'

const built = readdirSync('dist/esm/lib', { recursive: true })
  .filter(file => file.endsWith('.js'))
  .map(file => `dist/esm/lib/${file}`)

export default () => built
