import { ADDRESS, start } from '../processes.js'

/** A free port, and `checkOutput` on whatever the caller's NODE_ENV is. */
export const BLOG_ENV = { PORT: '0', NODE_ENV: 'test' }

export const BLOG_FLAGS = ['--import=./test/pglite.js', '--import=tsx']

/** Runs the example as `npm start` does. */
export async function startBlog (t) {
  const args = [...BLOG_FLAGS, 'examples/blog/server.ts']
  const server = start(t, process.execPath, args, { env: BLOG_ENV })
  const [address] = await server.printed(ADDRESS)
  return { address, server }
}
