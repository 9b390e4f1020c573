// node --max-old-space-size=256 large-graphs.js <runs> <seed>
// Asks for drawn graphs over loopback, and prints each one's true size beside what came of it.
import { once } from 'node:events'
import { get } from 'node:http'
import fc from 'fast-check'
import Fastify from 'fastify'
import jsendPlugin, { endpoint } from 'fastify-jsend'
import { entity, listOf, oneOf } from 'fastify-jsend/entity'

const [numRuns, seed] = process.argv.slice(2).map(Number)
const oneOfThese = fc.constantFrom
const times = (length, make) => Array.from({ length }, (_, index) => make(index))

const aRelation = fc.record({
  isLoaded: fc.boolean(),
  isPolymorphic: fc.boolean(),
  /** `null` and `one` are relations to one row, and a number is the length of a list. */
  holds: oneOfThese(null, 'one', 0, 2, 12, 40, 300),
  /** How many different rows there are. With few, most are shared, and relations form cycles. */
  distinct: oneOfThese(1, 50, 100_000),
  exposeNull: fc.boolean()
})
const aKind = fc.record({
  fields: oneOfThese(0, 3, 20, 150),
  value: fc.oneof(
    oneOfThese(1, 0.1 + 0.2, times(200, () => ({})), { list: times(50, String) }),
    fc.tuple(oneOfThese('a', '語', '\u0001'), oneOfThese(3, 300, 20_000))
      .map(([character, length]) => character.repeat(length))
  )
})
const aGraph = fc.record({
  kinds: fc.array(aKind, { minLength: 1, maxLength: 3 }),
  relations: fc.array(aRelation, { minLength: 1, maxLength: 8 }),
  paths: fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 30 }),
  listed: oneOfThese(1, 20, 100)
})

const countOf = ({ holds }) => holds === 'one' ? 1 : holds ?? 0
const isList = ({ holds }) => typeof holds === 'number'
const kindOf = ({ kinds }, { isPolymorphic }, place) => isPolymorphic ? place % kinds.length : 0
const ownFieldsOf = ({ fields, value }) => Object.fromEntries(times(fields, at => [`f${at}`, value]))

function declare (graph) {
  const members = graph.kinds.map((kind, number) => {
    let Member = entity(`Kind${number}`)
    for (const [name, value] of Object.entries(ownFieldsOf(kind))) {
      Member = Member.expose(name, {}, { value: () => value })
    }
    for (const [at, relation] of graph.relations.entries()) {
      const rowsOf = of => times(countOf(relation), place => ({
        of, id: (of * 300 + place) % relation.distinct, kind: kindOf(graph, relation, place)
      }))
      const source = relation.isLoaded
        ? { load: { by: 'id', match: 'of', rows: ids => ids.flatMap(rowsOf) } }
        : { value: ({ id }) => isList(relation) ? rowsOf(id) : rowsOf(id)[0] }
      const target = () => relation.isPolymorphic ? Any : members[0]
      Member = Member.expose(`r${at}`, isList(relation) ? listOf(target) : target,
        { ...source, optIn: true, nullable: true, exposeNull: relation.exposeNull })
    }
    return Member
  })
  const Any = oneOf('kind', { ...members })
  return listOf(members[0])
}

/** Worked out by arithmetic: the rows and fields that the paths add, and the bytes of all the JSON. */
function sizeOf (graph, kind, paths) {
  const { fields, value } = graph.kinds[kind]
  const valueBytes = Buffer.byteLength(JSON.stringify(value))
  const members = times(fields, at => `"f${at}":`.length + valueBytes)
  const size = { rows: 0, fields }
  for (const at of new Set(paths.map(([first]) => first))) {
    const relation = graph.relations[at]
    size.fields++
    if (relation.holds === null && !relation.exposeNull) continue
    const rest = paths.filter(path => path[0] === at && path.length > 1).map(path => path.slice(1))
    const byKind = graph.kinds.map((_, number) => sizeOf(graph, number, rest))
    const items = times(countOf(relation), place => byKind[kindOf(graph, relation, place)])
    for (const item of items) {
      size.rows += 1 + item.rows
      size.fields += item.fields
    }
    const bytes = isList(relation) ? joined(items.map(item => item.bytes)) : items[0]?.bytes ?? 4
    members.push(`"r${at}":`.length + bytes)
  }
  return { ...size, bytes: joined(members) }
}

/** With commas between the parts, and brackets around them. */
const joined = parts => parts.reduce((sum, part) => sum + part, Math.max(2, parts.length + 1))

async function ask (graph, paths) {
  const errors = []
  const stream = { write: line => errors.push(JSON.parse(line).err?.code) }
  const app = await Fastify({ logger: { level: 'error', stream } }).register(jsendPlugin)
  app.get('/', endpoint({ present: declare(graph) }), async () => times(graph.listed, id => ({ id })))
  const address = await app.listen({ host: '127.0.0.1', port: 0 })
  const include = paths.map(path => path.map(at => `r${at}`).join('.'))
  const [response] = await once(get(`${address}/?include=${include}`, { agent: false }), 'response')
  let bytes = 0
  for await (const chunk of response) bytes += chunk.length
  await app.close()
  return { statusCode: response.statusCode, bytes, errors }
}

for (const graph of fc.sample(aGraph, { numRuns, seed, unbiased: true })) {
  // The handler's own list has no bound, so it is kept small.
  const ownBytes = sizeOf(graph, 0, []).bytes
  graph.listed = Math.min(graph.listed, Math.floor(5_000_000 / ownBytes))
  const paths = graph.paths.map(path => path.map(step => step % graph.relations.length))
  const { rows, fields, bytes } = sizeOf(graph, 0, paths)
  const size = {
    rows: rows * graph.listed,
    fields: fields * graph.listed,
    bytes: '{"status":"success","data":}'.length + joined(times(graph.listed, () => bytes))
  }
  console.log(JSON.stringify({ size, ...await ask(graph, paths) }))
}
