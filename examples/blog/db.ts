import { PGlite } from '@electric-sql/pglite'
import { bigint, integer, jsonb, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pglite'

export const authors = pgTable('authors', {
  id: serial().primaryKey(),
  name: text().notNull(),
  email: text().notNull(),
  profile: jsonb().$type<{ city: string, phone: string }>().notNull()
})

export const posts = pgTable('posts', {
  id: serial().primaryKey(),
  slug: text().notNull().unique(),
  title: text().notNull(),
  subtitle: text(),
  body: text().notNull(),
  views: bigint({ mode: 'bigint' }).notNull().default(0n),
  authorId: integer('author_id').notNull().default(1).references(() => authors.id),
  createdAt: timestamp('created_at', { withTimezone: true }).notNull().defaultNow(),
  updatedAt: timestamp('updated_at', { withTimezone: true }).notNull().defaultNow()
})

export const comments = pgTable('comments', {
  id: serial().primaryKey(),
  postId: integer('post_id').notNull().references(() => posts.id, { onDelete: 'cascade' }),
  authorId: integer('author_id').notNull().references(() => authors.id),
  text: text().notNull()
})

export type PostEvent =
  | { kind: 'published' }
  | { kind: 'renamed', from: string, to: string }
  | { kind: 'commented', text: string, email: string, ip: string }

export const activity = pgTable('activity', {
  id: serial().primaryKey(),
  postId: integer('post_id').notNull().references(() => posts.id, { onDelete: 'cascade' }),
  event: jsonb().$type<PostEvent>().notNull(),
  at: timestamp({ withTimezone: true }).notNull().defaultNow()
})

// A real app would have drizzle-kit write its migrations.
const SETUP = `
  create table authors (
    id serial primary key, name text not null, email text not null, profile jsonb not null
  );
  create table posts (
    id serial primary key,
    slug text not null unique,
    title text not null,
    subtitle text,
    body text not null,
    views bigint not null default 0,
    author_id integer not null default 1 references authors,
    created_at timestamptz not null default now(),
    updated_at timestamptz not null default now()
  );
  create index on posts (created_at, id);
  create table comments (
    id serial primary key,
    post_id integer not null references posts on delete cascade,
    author_id integer not null references authors,
    text text not null
  );
  create index on comments (post_id);
  create table activity (
    id serial primary key,
    post_id integer not null references posts on delete cascade,
    event jsonb not null,
    at timestamptz not null default now()
  );
  insert into authors (name, email, profile) values
    ('Editor', 'editor@example.com', '{"city": "Lisbon", "phone": "555-0100"}'),
    ('Guest', 'guest@example.com', '{"city": "Osaka", "phone": "555-0101"}');
  insert into posts (slug, title, body, views, author_id)
    select 'post-' || n, 'Post ' || n, 'The text of post ' || n || '.', n * 7, 2 - n % 2
    from generate_series(1, 42) as n;
  insert into comments (post_id, author_id, text) values (42, 2, 'Thanks!'), (42, 1, 'My pleasure.');
  insert into activity (post_id, event) select id, '{"kind": "published"}' from posts order by id;
  insert into activity (post_id, event) values
    (42, '{"kind": "renamed", "from": "Untitled", "to": "Post 42"}'),
    (42, '{"kind": "commented", "text": "Thanks!", "email": "reader@example.com", "ip": "192.0.2.1"}');`

/** A Postgres that lives in this process's memory. */
export async function openDatabase () {
  const client = await PGlite.create()
  await client.exec(SETUP)
  return drizzle(client, { schema: { posts } })
}

export type Database = Awaited<ReturnType<typeof openDatabase>>
