import { buildApp } from './app.js'

const app = await buildApp({ logger: { level: 'warn' } })
const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT || 3000) })
const inV3 = "-H 'accept: application/vnd.blog-v3+json'"
const json = "-H 'content-type: application/json' -d"

console.log(`The blog is at ${address}, with Swagger UI at ${address}/docs/v1, /docs/v2 and /docs/v3

  # post 1, with its author and without its views
  curl ${address}/posts/1
  # the same post for an admin, with its views
  curl ${address}/posts/1 -H 'authorization: Bearer admin'
  # posts 3 and 4 of 42, with the paging in the data and in the headers
  curl -i '${address}/posts?page=2&per_page=2'
  # from v1: a plain list of one post, with its body
  curl '${address}/posts?per_page=1' -H 'accept: application/vnd.blog-v1+json'
  # the newest posts, 42 and 41; pass next_cursor as cursor to go on
  curl '${address}/feed?per_page=2'
  # the newest post with its two comments, each with its author
  curl '${address}/feed?per_page=1&include=comments'
  # only the name and the city of each author
  curl '${address}/authors?fields=name,profile'
  # three kinds of activity: commented (email masked, no ip), renamed and published
  curl '${address}/activity?per_page=3'
  # post 1 gets the title Hello
  curl -X PATCH ${address}/posts/1 ${json} '{"title":"Hello"}'
  # the newest activity is now that renaming
  curl '${address}/activity?per_page=1'
  # in v3 the subtitle is called tagline, in the request and in the answer
  curl -X PATCH ${address}/posts/1 ${inV3} ${json} '{"tagline":"Hi"}'
  # a 400 fail: title is required
  curl ${address}/posts ${json} '{"slug":"hello","body":""}'
  # a 409 fail: SLUG_TAKEN
  curl ${address}/posts ${json} '{"slug":"post-1","title":"Again","body":""}'
  # post 2 is deleted: a success whose data is null
  curl -X DELETE ${address}/posts/2
  # so now a 404 fail: NO_SUCH_POST
  curl ${address}/posts/2
`)

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())
