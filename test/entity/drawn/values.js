// Makes a value of a shape twice over: `clean`, as a client should get it, and `model`, as a program
// holds it, with Dates, bigints, and secrets wherever the shape does not admit them.
import { armsOf, hasRef, isLeaf, isObject, KEYS } from './model.js'

const DATE = new Date('2024-02-29T12:00:00.000Z')
const SECRETS = ['SECRET', { a: 'SECRET' }, 7, null]
const MAX_REFS = 3
const LEAVES = {
  string: ['text', '', 'a', DATE, 12345678901234567890n],
  date: [DATE, DATE.toJSON()],
  integer: [1, 0, -5],
  positive: [0.5, 2],
  boolean: [true, false],
  null: [null],
  unknown: [{ any: [{ thing: 1 }] }, 'any', 3, [{ a: 1 }]]
}

export const asJson = value =>
  value instanceof Date ? value.toJSON() : typeof value === 'bigint' ? String(value) : value

const same = model => ({ clean: asJson(model), model })
const listOf = items =>
  ({ clean: items.map(item => item.clean), model: items.map(item => item.model) })
const objectOf = pairs => ({
  clean: Object.fromEntries(pairs.map(([key, { clean }]) => [key, clean])),
  model: Object.fromEntries(pairs.map(([key, { model }]) => [key, model]))
})
const merged = (left, right) => isObject(left) && isObject(right)
  ? Object.fromEntries([...Object.entries(left), ...Object.entries(right).map(([key, value]) =>
    [key, Object.hasOwn(left, key) ? merged(left[key], value) : value])])
  : right

/** `dice` are the numbers that settle each choice, so that the same dice give the same value. */
export function valueOf (root, dice) {
  let rolls = 0
  const roll = sides => dice[rolls++ % dice.length] % sides
  const pick = options => options[roll(options.length)]

  /**
   * `rivals` are the shapes that a union's other branches have at this place: their keys make the
   * most tempting secrets. `isOpen` says that an intersection around admits any key here.
   */
  function make (shape, place) {
    const { defs, refs, rivals = [], isOpen } = place
    const resolved = other => other.kind === 'ref' ? defs[other.name] : other
    const inner = (child, rivalOf = () => undefined) =>
      make(child, { defs, refs, rivals: rivals.flatMap(rival => rivalOf(resolved(rival)) ?? []) })
    const mustEnd = child => refs >= MAX_REFS && hasRef(child)
    const count = child => mustEnd(child) ? 0 : pick([1, 2, 1, 0])
    const restPairs = rest =>
      rest && !isLeaf(rest, 'never') && roll(3) < 2 ? [['extra', inner(rest)]] : []
    const withSecrets = ({ clean, model }, secrets) =>
      ({ clean, model: roll(2) ? { ...secrets, ...model } : { ...model, ...secrets } })

    switch (shape.kind) {
      case 'leaf': return same(pick(LEAVES[shape.name]))
      case 'literal': return same(shape.value)
      case 'choice': return same(pick(shape.values))
      case 'prefixed': return same(`${shape.prefix}a`)
      case 'condition': return make(armsOf(shape), place)
      case 'ref': return make(defs[shape.name], { ...place, refs: refs + 1 })
      case 'scope': return make(shape.defs[0][1], { defs: Object.fromEntries(shape.defs), refs, isOpen })
      case 'list': return listOf(
        Array.from({ length: count(shape.item) }, () => inner(shape.item, rival => rival.item)))
      case 'tuple': {
        const items = shape.items.map((item, at) => inner(item, rival => rival.items?.[at]))
        const more = shape.rest ? Array.from({ length: roll(3) }, () => inner(shape.rest)) : []
        const { clean, model } = listOf([...items, ...more])
        return { clean, model: !shape.rest && roll(4) === 3 ? [...model, pick(SECRETS)] : model }
      }
      case 'record': {
        const { samples, isTotal, pattern } = KEYS[shape.keys]
        const keys = isTotal ? samples : Array.from({ length: count(shape.item) }, () => pick(samples))
        const made = objectOf(keys.map(key => [key, inner(shape.item, rival => rival.item)]))
        return isOpen || pattern.test('secret') ? made : withSecrets(made, { secret: pick(SECRETS) })
      }
      case 'union': {
        const ending = shape.branches.filter(branch => !mustEnd(branch))
        const branch = pick(ending.length > 0 ? ending : shape.branches.slice(0, 1))
        const others = shape.tag ? shape.branches.filter(other => other !== branch) : []
        return make(branch, { ...place, rivals: [...rivals, ...others] })
      }
      case 'all': {
        const forParts = { defs, refs, isOpen: isOpen || shape.rest !== undefined }
        const parts = [...shape.parts.map(part => make(part, forParts)), objectOf(restPairs(shape.rest))]
        const { clean, model } = listOf(parts)
        return { clean: clean.reduce(merged), model: model.reduce(merged) }
      }
      case 'object': {
        const banned = shape.props.filter(one => isLeaf(one.shape, 'never'))
        const present = shape.props.filter(one =>
          !one.isOptional || !(banned.includes(one) || mustEnd(one.shape) || roll(3) === 2))
        const made = objectOf([
          ...present.map(({ key, shape }) =>
            [key, inner(shape, rival => rival.props?.find(one => one.key === key)?.shape)]),
          ...restPairs(shape.rest)
        ])
        const secrets = {}
        for (const { key } of banned) if (roll(3) < 2) secrets[key] = 'SECRET'
        if (isOpen || (shape.rest && !isLeaf(shape.rest, 'never'))) return withSecrets(made, secrets)

        for (const { key, shape: theirs } of rivals.flatMap(rival => resolved(rival).props ?? [])) {
          // The key that marks a branch by being there would make the value one of that branch.
          if (key.startsWith('only') || shape.props.some(one => one.key === key)) continue
          secrets[key] = hasRef(theirs) || isLeaf(theirs, 'never') ? 'SECRET' : inner(theirs).model
        }
        return withSecrets(made, { ...secrets, secret: pick(SECRETS) })
      }
    }
  }
  return make(root, { refs: 0 })
}
