// Random trees of versions, and what each version is made of, worked out without the library.
import fc from 'fast-check'

const pick = (...values) => fc.constantFrom(...values)
const mostly = (usual, other) => fc.oneof({ weight: 3, arbitrary: pick(usual) }, other)
const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length })

// Some names begin others, and their alphabetical order is not their order of descent.
const NAMES = ['v2', 'v10', 'v1', 'beta.v1', 'v3']
export const ENTITIES = 3
export const ROUTES = [
  { method: 'POST', url: '/things', path: '/things' },
  { method: 'PUT', url: '/things/:id', path: '/things/7' },
  { method: 'GET', url: '/things/:id', path: '/things/7' }
]

const someVersion = fc.nat(NAMES.length - 1)
const marks = fc.record({
  addedIn: mostly(undefined, someVersion),
  removedIn: mostly(undefined, someVersion),
  if: mostly(undefined, mostly(undefined, someVersion)),
  unless: mostly(undefined, someVersion)
})
const field = fc.record({
  kind: pick('text', 'count', 'one', 'one', 'list', 'merge'),
  name: pick('a', 'b', 'c', 'd'),
  marks,
  shared: mostly(undefined, marks),
  renamedIn: fc.option(someVersion, { nil: undefined, freq: 2 })
})
const entity = fc.record({
  isNamed: mostly(true, pick(false)),
  fields: fc.array(field, { minLength: 1, maxLength: 4 })
})
const body = fc.record({
  text: pick('title', 'summary', 'label'),
  count: pick('size', 'weight'),
  isAsync: fc.boolean()
})
const change = fc.record({
  does: pick('keep', 'adapt', 'adapt', 'adapt', 'declare', 'remove'),
  body,
  entity: fc.nat(ENTITIES - 1),
  isList: fc.boolean()
})
const version = fc.record({
  stepsBack: mostly(1, fc.integer({ min: 1, max: 3 })),
  changes: exactly(ROUTES.length, change)
})

export const scenario = fc.record({
  using: pick('path', 'header', 'accept-version', 'param'),
  versions: fc.array(version, { minLength: 2, maxLength: NAMES.length }),
  entities: exactly(ENTITIES, entity),
  asksOldestFirst: fc.boolean()
})

/** Gives each version its lineage, what it declares, adapts and removes, and the routes it serves. */
export function resolveVersions (versions) {
  const resolved = []
  for (const [index, { stepsBack, changes }] of versions.entries()) {
    const name = NAMES[index]
    const parent = resolved[index - stepsBack]
    const lineage = [name, ...parent?.lineage ?? []]
    const version = { name, parent: parent?.name, lineage, declare: [], adapt: [], remove: [] }
    version.serves = changes.map(({ does, body, entity, isList }, at) => {
      const route = ROUTES[at]
      const old = parent?.serves[at]
      if (does === 'remove') {
        if (old) version.remove.push(route)
        return undefined
      }
      if (does === 'declare' || !old) {
        const own = { ...route, owner: name, entity, isList, body, handlerBody: body, adapters: 0 }
        version.declare.push(own)
        return own
      }
      if (does === 'keep' || route.method === 'GET') return old
      version.adapt.push({ route, body, olderBody: old.body })
      return { ...old, body, adapters: old.adapters + 1 }
    })
    resolved.push(version)
  }
  return resolved
}

/** Lists each entity's exposures. An entity nests only the next, and a rename is two exposures. */
export function resolveEntities (entities, versions) {
  const nameOf = at => versions[at % versions.length].name
  const withNames = (marks = {}) => Object.fromEntries(Object.entries(marks)
    .filter(([, at]) => at !== undefined).map(([mark, at]) => [mark, nameOf(at)]))

  return entities.map(({ isNamed, fields }, depth) => ({
    name: isNamed ? `Level${depth}` : undefined,
    exposures: fields.flatMap(({ kind, name, marks, shared, renamedIn }) => {
      const isLeaf = depth === ENTITIES - 1 && kind !== 'count'
      const own = withNames(marks)
      const exposure = { kind: isLeaf ? 'text' : kind, name, own, shared: withNames(shared) }
      if (renamedIn === undefined) return [exposure]
      return [
        { ...exposure, own: { ...own, removedIn: nameOf(renamedIn) } },
        { ...exposure, own: { ...own, addedIn: nameOf(renamedIn) }, name: `${name}New` }
      ]
    })
  }))
}

const holds = (marks, { name, lineage }) =>
  (!marks.addedIn || lineage.includes(marks.addedIn)) && !lineage.includes(marks.removedIn) &&
  (!marks.if || marks.if === name) && marks.unless !== name

/** The entities as one version has them: only its own exposures, with no marks left. */
export const entitiesOf = (entities, version) => entities.map(({ name, exposures }) => ({
  name,
  exposures: exposures
    .filter(({ own, shared }) => holds(own, version) && holds(shared, version))
    .map(exposure => ({ ...exposure, own: {}, shared: {} }))
}))

export const fieldNames = (entities, depth) => [...new Set(entities[depth].exposures
  .flatMap(({ kind, name }) => kind === 'merge' ? fieldNames(entities, depth + 1) : name))]
