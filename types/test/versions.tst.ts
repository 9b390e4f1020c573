import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { expect, test } from 'tstyche'
import Type1 from 'typebox'
import { z } from 'zod'
import { entity, listOf } from 'fastify-jsend/entity'
import { adaptBody, versioningPlugin } from 'fastify-jsend/versioning'
import type { VersionOptions } from 'fastify-jsend/versioning'

interface Row { id: number, title: string, note: string | null, owner: { name: string } }
declare const row: Row

const Text = Type.String()
const Count = Type.Integer()
const Named = entity<Row, { full?: boolean }>('Issue').expose('id', Count)
const Bare = entity<Row, { full?: boolean }>().expose('id', Count)
const Owner = entity<Row['owner']>('Owner').expose('name', Text)
const added = { addedIn: 'v2' }
const removed = { removedIn: 'v2' }

test('a renamed field has only its new name', () => {
  const renamed = { as: 'summary', addedIn: 'v2' } as const
  const Issue = Named.expose('title', Text, removed).expose('title', Text, renamed)
  expect(Issue.represent(row)).type.toBe<{ id: number, summary: string }>()
  expect(Issue.schema.static).type.toBe<{ id: number, summary: string }>()
  expect<keyof typeof Issue.documentation>().type.toBe<'id' | 'summary'>()
  expect(Bare.expose('title', Text, removed).expose('title', Text, renamed).represent(row))
    .type.toBe<{ id: number, summary: string }>()
})

test('an added field is as it would be without the option', () => {
  expect(Named.expose('note', Text, { addedIn: 'v2', nullable: true }).represent(row))
    .type.toBe<{ id: number, note: string | null }>()
  expect(Bare.expose('title', Text, { addedIn: 'v2', if: 'full' }).represent(row))
    .type.toBe<{ id: number, title?: string }>()
  expect(Named.expose('id', Text, { addedIn: 'v2', formatWith: id => `${id}` }).represent(row))
    .type.toBe<{ id: string }>()
})

test('a field that was added and then removed is gone', () => {
  expect(Named.expose('title', Text, { addedIn: 'v2', removedIn: 'v3' }).represent(row))
    .type.toBe<{ id: number }>()
})

test('a removed field has no effect on another of its name', () => {
  expect(Named.expose('id', Text, { removedIn: 'v2', value: ({ note }) => note, exposeNull: false })
    .represent(row)).type.toBe<{ id: number }>()
  expect(Bare.expose('note', Text, { removedIn: 'v2', as: 'id', nullable: true }).represent(row))
    .type.toBe<{ id: number }>()
  expect(Bare.expose('title', Count, removed).expose('title', Text, { if: 'full' }).represent(row))
    .type.toBe<{ id: number, title?: string }>()
})

test('several keys share the options', () => {
  expect(Named.expose({ title: Text }, added).expose({ owner: Owner }, removed).represent(row))
    .type.toBe<{ id: number, title: string }>()
  expect(Bare.expose({ title: Text }, added).expose({ owner: Owner }, removed).represent(row))
    .type.toBe<{ id: number, title: string }>()
})

test('withOptions removes the fields inside it, at any depth, and no others', () => {
  expect(Named
    .withOptions(removed, old => old.withOptions(added, inner => inner.expose({ owner: Owner })))
    .withOptions(added, inner => inner.expose('title', Text))
    .represent(row)).type.toBe<{ id: number, title: string }>()
  expect(Bare
    .withOptions(removed, old => old.expose('note', Text, { nullable: true }))
    .expose('title', Text)
    .represent(row)).type.toBe<{ id: number, title: string }>()
})

test('the options of a merge hold for all its fields', () => {
  expect(Named.expose('owner', Owner, { merge: true, removedIn: 'v2' }).represent(row))
    .type.toBe<{ id: number }>()
  expect(Bare.expose('owner', Owner, { merge: true, removedIn: 'v2' }).represent(row))
    .type.toBe<{ id: number }>()
  expect(Named.expose('owner', Owner, { merge: true, addedIn: 'v2' }).represent(row))
    .type.toBe<{ id: number, name: string }>()
})

test('a merged or nested entity has its newest shape', () => {
  const Old = Owner.expose('name', Text, { as: 'login', removedIn: 'v2' })
  expect(Named.expose('owner', Old, { merge: true }).represent(row))
    .type.toBe<{ id: number, name: string }>()
  expect(Named.expose('all', listOf(Old), { value: ({ owner }) => [owner] }).represent(row))
    .type.toBe<{ id: number, all: Array<{ name: string }> }>()
})

test('a loaded field can be removed', () => {
  const load = { by: 'title', match: 'name', rows: async () => [row.owner] } as const
  expect(Named.expose('lead', Owner, { load, removedIn: 'v2' }).represent(row))
    .type.toBe<{ id: number }>()
  expect(Bare.expose('lead', Owner, { load, removedIn: 'v2' }).represent(row))
    .type.toBe<{ id: number }>()
})

test('a removed field can be unexposed, which leaves the one that took its place', () => {
  const Issue = Named.expose('title', Text, removed).expose('title', Text, { as: 'summary' })
  expect(Issue.unexpose('title').represent(row)).type.toBe<{ id: number, summary: string }>()
  expect(Bare.expose('title', Text, removed).unexpose).type.toBeCallableWith('title')
})

test('a field that a version renames is unexposed under each of its names', () => {
  const Issue = Named.expose('title', Text, removed).expose('title', Text, { as: 'summary', ...added })
  expect(Issue.unexpose('title').represent(row)).type.toBe<{ id: number }>()
  expect(Issue.unexpose('summary').unexpose).type.not.toBeCallableWith('title')

  const Twice = Bare
    .expose('title', Text, removed)
    .expose('title', Text, { as: 'summary', addedIn: 'v2', removedIn: 'v3' })
    .withOptions({ addedIn: 'v3' }, inner => inner.expose('title', Text, { as: 'headline' }))
  expect(Twice.represent(row)).type.toBe<{ id: number, headline: string }>()
  expect(Twice.unexpose('title').represent(row)).type.toBe<{ id: number }>()
  expect(Twice.unexpose('summary').represent(row)).type.toBe<{ id: number }>()
})

test('unexpose leaves the fields that are no part of the rename', () => {
  const Issue = Named
    .expose('title', Text, removed)
    .expose('title', Text, { as: 'summary', ...added })
    .expose('title', Text, { as: 'label' })
    .expose('owner', Owner, added)
    .expose('owner', Owner, { as: 'author', ...added })
  expect(Issue.unexpose('title', 'owner').represent(row))
    .type.toBe<{ id: number, label: string, author: { name: string } }>()
  expect(Issue.unexpose('label', 'owner', 'author').represent(row))
    .type.toBe<{ id: number, summary: string }>()

  const Inner = Issue.unexpose('id', 'label', 'owner')
  const Outer = Named.expose('self', Inner, { value: row => row, merge: true })
  expect(Outer.unexpose('title').represent(row)).type.toBe<{ id: number, author: { name: string } }>()
})

test('a function that is typed for an entity can declare its added fields', () => {
  const withTitle = (base: typeof Named) => base.expose('title', Text)
  expect(Named.withOptions(added, withTitle).represent(row)).type.toBe<{ id: number, title: string }>()
})

test('a name given later accepts a removed field that takes care of null', () => {
  expect(Bare.expose('note', Text, { removedIn: 'v2', exposeNull: false }).named('Late').represent(row))
    .type.toBe<{ id: number }>()
})

test('convert is typed by a schema of either TypeBox line, or of Zod', () => {
  adaptBody('POST /', Type.Object({ a: Text }), body => expect(body).type.toBe<{ a: string }>())
  adaptBody('PUT /', Type1.Object({ a: Type1.String() }),
    body => expect(body).type.toBe<{ a: string }>())
  adaptBody('PATCH /:id', z.object({ a: z.string().transform(Number) }),
    async body => expect(body).type.toBe<{ a: number }>())
})

test('the body of a plain JSON Schema is unknown', () => {
  adaptBody('POST /', { type: 'object' }, body => expect(body).type.toBe<unknown>())
})

test('a version needs no routes', () => {
  const adapt = [adaptBody('POST /', Text, text => ({ text }))]
  Fastify().register(versioningPlugin, {
    versions: [
      { name: 'v1', routes: async api => { api.get('/', async () => null) } },
      { name: 'v2', extends: 'v1', adapt },
      { name: 'v3', extends: 'v2' }
    ]
  })
})

test('the routes of a VersionOptions are read with no check', () => {
  expect<VersionOptions['routes']>().type.not.toBeAssignableFrom<undefined>()
})
