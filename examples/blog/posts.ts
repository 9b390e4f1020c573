import { PGlite } from '@electric-sql/pglite'

export interface AuthorRow {
  id: number
  name: string
  email: string
}

export interface PostRow {
  id: number
  slug: string
  title: string
  body: string
  views: number
  updatedAt: Date
  author: AuthorRow
}

interface Draft {
  slug: string
  title: string
  body: string
}

const SETUP = `
  create table authors (id serial primary key, name text not null, email text not null);
  create table posts (
    id serial primary key,
    slug text not null unique,
    title text not null,
    body text not null,
    views integer not null default 0,
    author_id integer not null default 1 references authors,
    updated_at timestamptz not null default now()
  );
  insert into authors (name, email) values
    ('Editor', 'editor@example.com'), ('Guest', 'guest@example.com');
  insert into posts (slug, title, body, views, author_id)
    select 'post-' || n, 'Post ' || n, 'The text of post ' || n || '.', n * 7, 2 - n % 2
    from generate_series(1, 42) as n;`

const COLUMNS = `id, slug, title, body, views, updated_at as "updatedAt",
  (select to_json(authors) from authors where authors.id = author_id) as author`

/** The posts, in a Postgres that lives in this process's memory. */
export class Posts {
  constructor (private readonly db: PGlite) {}

  static async open (): Promise<Posts> {
    const db = await PGlite.create()
    await db.exec(SETUP)
    return new Posts(db)
  }

  async page (limit: number, offset: number): Promise<{ items: PostRow[], total: number }> {
    const sql = `select ${COLUMNS} from posts order by id limit $1 offset $2`
    const page = await this.db.query<PostRow>(sql, [limit, offset])
    const count = await this.db.query<{ total: number }>('select count(*)::int as total from posts')
    return { items: page.rows, total: count.rows[0]!.total }
  }

  find (id: number): Promise<PostRow> {
    return this.one(`select ${COLUMNS} from posts where id = $1`, id)
  }

  create ({ slug, title, body }: Draft): Promise<PostRow> {
    const sql = `insert into posts (slug, title, body) values ($1, $2, $3) returning ${COLUMNS}`
    return this.one(sql, slug, title, body)
  }

  update (id: number, { slug, title, body }: Partial<Draft>): Promise<PostRow> {
    const sql = `update posts set slug = coalesce($2, slug), title = coalesce($3, title),
      body = coalesce($4, body), updated_at = now() where id = $1 returning ${COLUMNS}`
    return this.one(sql, id, slug, title, body)
  }

  async remove (id: number): Promise<void> {
    await this.one('delete from posts where id = $1 returning id', id)
  }

  close (): Promise<void> {
    return this.db.close()
  }

  private async one (sql: string, ...values: unknown[]): Promise<PostRow> {
    const { rows: [row] } = await this.db.query<PostRow>(sql, values)
    if (row === undefined) throw new NoSuchPost(`There is no post ${values[0]}`)
    return row
  }
}

export class NoSuchPost extends Error {}
