// What a drawn graph must answer, worked out one row at a time with none of the library's code.

export const DEFAULT_MODEL = Object.freeze({ a: 1, b: '0', n: -1, kind: 'x' })
export const EMBEDDED_AT = { one: 'one', merge: 'one', many: 'many', count: 'one', plain: 'n' }

export const matches = (row, match, key) => row[match] != null && String(row[match]) === String(key)

/** With no key there is nothing to wait for, so a default model stays on its holder's level. */
const waits = ({ load }, model) => load && model[load.by] != null

const below = (paths, name) => paths.filter(path => path[0] === name).map(path => path.slice(1))

/** Gives the answer, and for each field the keys that it needs and the levels that need them. */
export function rowByRow ({ types, roots, models, tables, include, fields }) {
  const needs = new Map()

  function read (field, model, level) {
    if (!field.load) return model[EMBEDDED_AT[field.shape]]
    const { by, match, table } = field.load
    let rows = []
    if (model[by] != null) {
      if (!needs.has(field.id)) needs.set(field.id, { keys: new Set(), levels: new Set() })
      needs.get(field.id).keys.add(String(model[by]))
      needs.get(field.id).levels.add(level)
      rows = tables[table].filter(row => matches(row, match, model[by]))
    }
    return field.shape === 'many' ? rows : rows[0]
  }

  function valueOf (field, model, { asked, only, level }) {
    const value = read(field, model, level)
    if (field.shape === 'plain') return value
    if (field.shape === 'count') return value ? value.n : field.hasDefault ? -1 : null
    const rest = only && below(only, field.name)
    const inner = {
      asked: below(asked, field.name),
      only: rest?.every(path => path.length > 0) ? rest : undefined,
      level: level + (waits(field, model) ? 1 : 0)
    }
    if (field.shape === 'many') return value?.map(row => present(field.targets, row, inner)) ?? null
    const row = value ?? (field.hasDefault ? DEFAULT_MODEL : null)
    return row && present(field.targets, row, inner)
  }

  function present (targets, model, place) {
    const isNamedIn = (paths, { name }) => below(paths, name).length > 0
    const isAsked = field => !field.optIn || isNamedIn(place.asked, field)
    const isSelected = field => !place.only || isNamedIn(place.only, field)
    const holding = types[targets.at(model.kind === 'x' ? 0 : -1)]
      .filter(({ condition }) => condition === 'model' ? model.ok : condition !== 'off')
      .filter(isAsked)
    const output = {}
    for (const field of holding) {
      if (field.shape === 'merge') {
        const isWanted = types[field.targets[0]].some(inner => isAsked(inner) && isSelected(inner))
        const merged = isWanted && read(field, model, place.level)
        const level = place.level + (field.load ? 1 : 0)
        if (merged) Object.assign(output, present(field.targets, merged, { ...place, level }))
        continue
      }
      const last = holding.findLast(({ name, shape }) => name === field.name && shape !== 'merge')
      if (field !== last || !isSelected(field)) continue
      const value = valueOf(field, model, place)
      if (value !== null || !field.hidesNull) output[field.name] = value
    }
    return output
  }

  const top = { asked: [...include, ...fields], only: fields.length ? fields : undefined, level: 0 }
  return { data: models.map(model => present(roots, model, top)), needs }
}
