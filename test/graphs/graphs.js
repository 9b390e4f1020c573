// Entities that refer to each other, in any size.
import { Type } from '@sinclair/typebox'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'

export const times = (length, make) => Array.from({ length }, (_, index) => make(index))

/** An entity with so many fields of one type. */
export const holding = (count, type) =>
  entity().expose(Object.fromEntries(times(count, index => [`f${index}`, type])))

const start = (name, isNamed) => isNamed ? entity(name) : entity()

/** Each nests the next three: as an optional field, as a nullable one, and in a list. */
export function ringOf (count, { isNamed = true, id = Type.Integer() } = {}) {
  const after = (index, step) => () => all[(index + step) % count]
  const all = times(count, index => start(`E${index}`, isNamed).expose({ id })
    .expose('a', after(index, 1), { optIn: true })
    .expose('b', after(index, 2), { nullable: true })
    .expose('c', listOf(after(index, 3))))
  return all
}

/** A row of any entity of a ring, with `id` three levels down. */
export function ringRow (id) {
  const leaf = { id, b: null, c: [] }
  return { id: 1, b: { id: 2, b: null, c: [{ id: 3, b: leaf, c: [] }] }, c: [] }
}

/** Each nests the next under each of `keys`. The top comes first. */
export function chainOf (count, { isNamed = true, keys = ['next'] } = {}) {
  const all = [start('End', isNamed).expose('id', Type.Integer())]
  while (all.length < count) {
    const nested = Object.fromEntries(keys.map(key => [key, all.at(-1)]))
    all.push(start(`E${all.length}`, isNamed).expose(nested))
  }
  return all.reverse()
}

/** A `oneOf` whose members all nest it again. The tag comes last, so it spares a validator nothing. */
export function blockOf (kinds, { isNamed = true, isTagged = true, id = Type.Integer() } = {}) {
  const Block = oneOf('kind', Object.fromEntries(times(kinds, index => [
    `k${index}`,
    start(`K${index}`, isNamed).expose({ id, replies: listOf(() => Block) })
      .expose('parent', () => Block, { optIn: true, nullable: true })
      .expose(isTagged ? { kind: Type.Literal(`k${index}`) } : { [`k${index}`]: Type.Boolean() })
  ])))
  return Block
}

/** Rows of a block's last kind, each a reply to the one before. The last has `id`. */
export function threadOf (kinds, depth, id = 1) {
  const kind = `k${kinds - 1}`
  const replies = depth > 1 ? [threadOf(kinds, depth - 1, id)] : []
  return { id: depth > 1 ? 1 : id, replies, kind, [kind]: true }
}
