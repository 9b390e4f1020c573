import { ADDRESS, start } from '../processes.js'

/** Runs the example as `npm start` does, on a free port. */
export async function startBlog (t) {
  const args = ['--import', 'tsx', 'examples/blog/server.ts']
  const server = start(t, process.execPath, args, { env: { PORT: '0' } })
  const [address] = await server.printed(ADDRESS)
  return { address, server }
}
