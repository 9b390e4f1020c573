import { buildApp } from './app.js'

const app = await buildApp({ logger: { level: 'warn' } })
const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
const json = "-H 'content-type: application/json' -d"

console.log(`The blog is at ${address}, with Swagger UI at ${address}/docs/v1 and ${address}/docs/v2

  # a success; an admin sees one more field
  curl ${address}/posts/1
  curl ${address}/posts/1 -H 'authorization: Bearer admin'
  # a page and its headers, from v2 and from v1
  curl -i '${address}/posts?page=2&per_page=2'
  curl '${address}/posts?per_page=1' -H 'accept: application/vnd.blog-v1+json'
  # the newest posts; pass next_cursor as cursor to go on
  curl '${address}/feed?per_page=2'
  # a validation fail, and a duplicate slug
  curl ${address}/posts ${json} '{"slug":"hello"}'
  curl ${address}/posts ${json} '{"slug":"post-1","title":"Again","body":""}'
  # data: null, and then a declared 404 fail
  curl -X DELETE ${address}/posts/2
  curl ${address}/posts/2
`)

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())
