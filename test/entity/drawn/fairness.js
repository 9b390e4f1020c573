// Tells whether a model has only one right answer. It never supplies that answer: it only keeps out
// the draws where a secret is another branch's data, or where two branches have an equal claim.
import { armsOf, isLeaf, isObject, KEYS } from './model.js'
import { asJson } from './values.js'

// Why a key or an item is kept, from the weakest reason to the strongest.
const [UNTYPED, TYPED, DECLARED] = [0, 1, 2]
const AMBIGUOUS = new Error('No one answer is right')
const LEAVES = {
  string: value => typeof value === 'string',
  date: value => typeof value === 'string' && /^\d{4}-.*Z$/.test(value),
  integer: Number.isInteger,
  positive: value => typeof value === 'number' && value > 0,
  boolean: value => typeof value === 'boolean',
  null: value => value === null,
  never: () => false
}

const entriesOf = value => isObject(value) || Array.isArray(value) ? Object.entries(value) : []
const pathsOf = (value, path) => entriesOf(value)
  .flatMap(([key, child]) => [`${path}\0${key}`, ...pathsOf(child, `${path}\0${key}`)])
const isJson = value => asJson(value) === value && entriesOf(value).every(([, child]) => isJson(child))

// A reading is what a shape keeps of a value: each path, with its reason. It `isCut` if it leaves out
// what the shape forbids, an item past a tuple's end or a key under Never, and does not just omit.
const reading = (kept = [], isCut = false) => ({ kept: new Map(kept), isCut })

function joined (readings) {
  if (readings.includes(undefined)) return undefined
  const kept = readings.flatMap(one => [...one.kept]).sort(([, a], [, b]) => a - b)
  return reading(kept, readings.some(one => one.isCut))
}

/** Whether any fair count prefers `one`, or both keep the same. */
function beats (one, other) {
  const has = path => one.kept.has(path)
  if (![...other.kept.keys()].every(has)) return false
  return one.kept.size === other.kept.size || (
    [...other.kept].every(([path, reason]) => one.kept.get(path) >= reason) &&
    [...one.kept].some(([path, reason]) => reason !== UNTYPED && !other.kept.has(path)))
}

function admitsAnything (shape, defs) {
  if (shape.kind === 'ref') return admitsAnything(defs[shape.name], defs)
  if (shape.kind === 'scope') return admitsAnything(shape.defs[0][1], Object.fromEntries(shape.defs))
  return isLeaf(shape, 'unknown') || shape.branches?.some(branch => admitsAnything(branch, defs))
}

function readUnion ({ branches, tag }, value, path, defs) {
  const readAll = shapes => shapes.flatMap(branch => read(branch, value, path, defs) ?? [])
  const [last, first] = [true, false].map(is => branches.filter(b => isLeaf(b, 'unknown') === is))
  const fitting = readAll(first)
  if (fitting.length === 0) return readAll(last)[0]
  // The rule does not say whether a union that holds an Unknown is itself a branch that comes last.
  if (fitting.length > 1 && first.some(branch => admitsAnything(branch, defs))) throw AMBIGUOUS

  const best = fitting.find(one => fitting.every(other => beats(one, other)))
  // Nor whether a value with something forbidden satisfies its branch, so only a tag can choose that.
  const isSure = !best?.isCut || (tag && tag !== 'required' && fitting.length === 1)
  if (!best || !isSure) throw AMBIGUOUS
  return best
}

/** Gives undefined if the value, its undeclared keys aside, does not satisfy the shape. */
function read (shape, value, path, defs) {
  const scalar = fits => fits ? reading() : undefined
  const at = (key, child, reason = isLeaf(child, 'unknown') ? UNTYPED : TYPED) => joined(
    [reading([[`${path}\0${key}`, reason]]), read(child, value[key], `${path}\0${key}`, defs)])
  const withRest = (known, isKnown) => known && shape.rest && !isLeaf(shape.rest, 'never')
    ? joined([known, ...Object.keys(value).filter(key => !isKnown(key)).map(key => at(key, shape.rest))])
    : known

  switch (shape.kind) {
    case 'leaf':
      if (shape.name !== 'unknown') return scalar(LEAVES[shape.name](asJson(value)))
      // Only a string schema turns a Date or a bigint into text.
      if (!isJson(value)) throw AMBIGUOUS
      return reading(pathsOf(value, path).map(kept => [kept, UNTYPED]))
    case 'literal': return scalar(value === shape.value)
    case 'choice': return scalar(shape.values.includes(value))
    case 'prefixed': return scalar(typeof value === 'string' && value.startsWith(shape.prefix))
    case 'condition': return read(armsOf(shape), value, path, defs)
    case 'ref': return read(defs[shape.name], value, path, defs)
    case 'scope': return read(shape.defs[0][1], value, path, Object.fromEntries(shape.defs))
    case 'union': return readUnion(shape, value, path, defs)
    case 'list':
      return Array.isArray(value) ? joined(value.map((_, key) => at(key, shape.item))) : undefined
    case 'tuple':
      if (!Array.isArray(value) || value.length < shape.items.length) return undefined
      return joined(value.map((_, key) => {
        const item = shape.items[key] ?? shape.rest
        return item ? at(key, item) : reading([], true)
      }))
    case 'record': {
      const { pattern, isTotal, samples } = KEYS[shape.keys]
      if (!isObject(value) || (isTotal && !samples.every(key => key in value))) return undefined
      return joined(Object.keys(value).filter(key => pattern.test(key)).map(key => at(key, shape.item)))
    }
    case 'all': {
      const known = joined(shape.parts.map(part => read(part, value, path, defs)))
      // A key under Never is evaluated by its part, and so is not one of the rest.
      if (known?.isCut && shape.rest) throw AMBIGUOUS
      return withRest(known, key => known.kept.has(`${path}\0${key}`))
    }
    case 'object':
      if (!isObject(value)) return undefined
      return withRest(joined(shape.props.map(({ key, shape: child, isOptional }) => {
        if (!Object.hasOwn(value, key)) return scalar(isOptional)
        return isLeaf(child, 'never') ? reading([], true) : at(key, child, DECLARED)
      })), key => shape.props.some(one => one.key === key))
  }
}

export function isFair (shape, { model, clean }) {
  try {
    const found = read(shape, model, '')
    if (!found) throw new Error(`The model does not satisfy its own shape: ${JSON.stringify(shape)}`)
    const paths = pathsOf(clean, '')
    return paths.length === found.kept.size && paths.every(path => found.kept.has(path))
  } catch (error) {
    if (error === AMBIGUOUS) return false
    throw error
  }
}
