import { eq, inArray, sql } from 'drizzle-orm'
import { fromDrizzle } from 'fastify-jsend/drizzle'
import type { ListSource } from 'fastify-jsend/pagination'
import { activity, authors, comments, posts } from './db.js'
import type { Database, PostEvent } from './db.js'
import { NoSuchPost } from './failures.js'

export type AuthorRow = typeof authors.$inferSelect
export type PostRow = typeof posts.$inferSelect
export type CommentRow = typeof comments.$inferSelect
export type ActivityRow = Omit<typeof activity.$inferSelect, 'event'> & PostEvent
type Draft = Pick<typeof posts.$inferInsert, 'slug' | 'title' | 'subtitle' | 'body'>

export class Posts {
  constructor (private readonly db: Database, private readonly onChange: () => Promise<void>) {}

  /** A page that declares a `sort` replaces this order. */
  all (): ListSource<PostRow> {
    return fromDrizzle(this.db, this.db.select().from(posts).orderBy(posts.id))
  }

  /** Those with these ids, or all. */
  authors (ids?: number[]): Promise<AuthorRow[]> {
    return this.db.select().from(authors).where(ids && inArray(authors.id, ids)).orderBy(authors.id)
  }

  comments (postIds: number[]): Promise<CommentRow[]> {
    return this.db.select().from(comments).where(inArray(comments.postId, postIds)).orderBy(comments.id)
  }

  activity (): ListSource<typeof activity.$inferSelect> {
    return fromDrizzle(this.db, this.db.select().from(activity))
  }

  async find (id: number): Promise<PostRow> {
    const post = await this.db.query.posts.findFirst({ where: eq(posts.id, id) })
    if (post === undefined) throw new NoSuchPost({ id })
    return post
  }

  async create (draft: Draft): Promise<PostRow> {
    const id = await this.db.transaction(async tx => {
      const [post] = await tx.insert(posts).values(draft).returning({ id: posts.id })
      await tx.insert(activity).values({ postId: post!.id, event: { kind: 'published' } })
      return post!.id
    })
    await this.onChange()
    return this.find(id)
  }

  async update (id: number, changes: Partial<Draft>): Promise<PostRow> {
    await this.db.transaction(async tx => {
      const [old] = await tx.select().from(posts).where(eq(posts.id, id)).for('update')
      if (old === undefined) throw new NoSuchPost({ id })
      await tx.update(posts).set({ ...changes, updatedAt: sql`now()` }).where(eq(posts.id, id))
      if (changes.title !== undefined && changes.title !== old.title) {
        await tx.insert(activity)
          .values({ postId: id, event: { kind: 'renamed', from: old.title, to: changes.title } })
      }
    })
    await this.onChange()
    return this.find(id)
  }

  async remove (id: number): Promise<void> {
    const removed = await this.db.delete(posts).where(eq(posts.id, id)).returning({ id: posts.id })
    if (removed.length === 0) throw new NoSuchPost({ id })
    await this.onChange()
  }
}
