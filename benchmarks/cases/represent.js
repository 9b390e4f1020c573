import { Expose, plainToInstance, Type } from 'class-transformer'
import { mapPost, Post, postRows } from '../fixtures.js'
import { compareTimes } from '../measure.js'

const rows = postRows(1000)
const represent = () => () => Post.represent(rows)

function classTransformer () {
  class UserView {}
  class PostView {}
  for (const key of ['id', 'name']) Expose()(UserView.prototype, key)
  for (const key of ['id', 'title', 'slug', 'views', 'published']) Expose()(PostView.prototype, key)
  Expose({ name: 'createdAt' })(PostView.prototype, 'created_at')
  // Its Type decorator asks for design-time types, which it does not need here.
  Reflect.getMetadata ??= () => undefined
  for (const key of ['author', 'reviewers']) {
    Expose()(PostView.prototype, key)
    Type(() => UserView)(PostView.prototype, key)
  }
  return () => plainToInstance(PostView, rows, { excludeExtraneousValues: true })
}

export default {
  represent: {
    title: 'represent, 1,000 nested rows / map',
    atMost: 1.5,
    run: () => compareTimes(() => () => rows.map(mapPost), represent)
  },

  'class-transformer': {
    title: 'represent, 1,000 nested rows / class-transformer',
    atMost: 0.01,
    run: () => compareTimes(classTransformer, represent)
  }
}
