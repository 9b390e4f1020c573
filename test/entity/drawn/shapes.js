// Draws shapes, from what one library can write.
import fc from 'fast-check'
import {
  all, choice, leaf, list, literal, NEVER, object, prefixed, prop, record, ref, scope, tuple, union,
  within
} from './model.js'

const { constantFrom: oneOf, tuple: each } = fc
const NULL = leaf('null')
const STRING = leaf('string')
const INTEGER = leaf('integer')
const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })))
const some = (arbitrary, minLength, maxLength) => fc.array(arbitrary, { minLength, maxLength })
const style = fc.nat(2)

const leaves = weighted(
  [4, oneOf(STRING, INTEGER)],
  [3, oneOf(...['date', 'positive', 'boolean', 'null', 'unknown'].map(leaf))],
  [1, oneOf(literal('a'), literal(1), literal(true), choice('a', 'b'), choice('a', 1), prefixed('p-'))]
)

const PLAIN_KEYS = oneOf('a', 'b', 'c', 'd')
const ANY_KEYS = weighted([6, PLAIN_KEYS], [1, oneOf(
  '0', '', 'a/b~c', '"]\n', 'é %', 'constructor', 'toString', 'type', 'properties', 'nullable', 'items'
)])

function propsOf (inner, keys = ANY_KEYS) {
  const one = weighted(
    // Where such a key is absent, all three libraries check the inherited member in its place.
    [9, each(keys, inner, oneOf(false, false, true))
      .map(([key, shape, isOptional]) => prop(key, shape, isOptional && !(key in {})))],
    [1, PLAIN_KEYS.map(key => prop(key, NEVER, true))]
  )
  return fc.uniqueArray(one, { maxLength: 3, selector: ({ key }) => key })
}

const suffixed = (props, suffix) => props.map(one => ({ ...one, key: one.key + suffix }))
const restOf = inner => weighted(
  [6, fc.constant({})],
  [3, oneOf({ isClosed: true }, { rest: NEVER }, { rest: leaf('unknown') })],
  [1, inner.map(rest => ({ rest }))]
)

/** The property that marks a union's branch, by the branch's place. */
const TAGS = {
  literal: at => prop('tag', literal(['x', 'y', 'z'][at])),
  mixed: at => prop('tag', literal([false, 0, '0'][at])),
  enum: at => prop('tag', choice(`x${at}`, `y${at}`)),
  null: at => prop('tag', [NULL, literal('y'), literal('z')][at]),
  nullable: at => prop('tag', at === 0 ? union([literal('x'), NULL]) : literal(`y${at}`)),
  pattern: at => prop('tag', prefixed(`t${at}-`)),
  reference: at => prop('tag', scope([[`Tag${at}`, literal(`x${at}`)]], 1)),
  nested: at => prop('tag', object([prop('is', literal(`x${at}`))])),
  type: at => prop('tag', [STRING, INTEGER, object([prop('id', STRING)])][at]),
  required: at => prop(`only${at}`, STRING)
}

const taggedOf = (inner, rests) => each(
  oneOf(...Object.keys(TAGS)), some(each(propsOf(inner), rests), 2, 3), style
).map(([tag, bodies, style]) =>
  union(bodies.map(([props, rest], at) => object([TAGS[tag](at), ...props], rest)), tag, style))

function unionsOf (inner, records) {
  const tagged = taggedOf(inner, restOf(inner))
  const wrap = oneOf(
    list,
    branch => tuple([INTEGER, branch]),
    branch => record('template', branch),
    branch => object([prop('data', branch)])
  )
  const overlapping = fc.oneof(
    each(propsOf(inner), inner, fc.boolean()).map(([props, more, isOptional]) =>
      [object(props), object([...props, prop('more', more, isOptional)])]),
    each(some(inner, 1, 2), inner).map(([items, more]) => [tuple(items), tuple([...items, more])]),
    each(inner, inner).map(([item, other]) => [list(item), list(other)]),
    each(records, records),
    some(propsOf(inner).map(props => object(props)), 2, 3)
  )
  return weighted(
    [5, tagged],
    [2, each(tagged, wrap).map(([{ branches, tag }, wrap]) => union(branches.map(b => wrap(b)), tag))],
    [1, tagged.map(({ branches: [first, ...others], tag }) =>
      union([union([first, NULL]), union(others, tag)], tag))],
    [3, each(overlapping, fc.boolean())
      .map(([branches, isReversed]) => union(isReversed ? branches.toReversed() : branches))],
    [3, some(inner, 2, 3).map(branches => union(branches))],
    [2, each(inner, style).map(([shape, style]) => union([shape, NULL], 'nullable', style))]
  )
}

/** Gives the top keys of an intersection's part a suffix, so that no two parts contradict. */
function apart (shape, suffix) {
  if (shape.props) return { ...shape, props: suffixed(shape.props, suffix) }
  if (shape.branches) return { ...shape, branches: shape.branches.map(one => apart(one, suffix)) }
  if (shape.parts) return { ...shape, parts: shape.parts.map(one => apart(one, suffix)) }
  return { ...shape, defs: shape.defs.map(([name, def]) => [name, apart(def, suffix)]) }
}

function intersectionsOf (inner, can, depth) {
  const objects = keys => propsOf(inner, keys).map(props => object(props))
  const joined = part => some(part, 2, 3).map(parts => parts.map((one, at) => apart(one, `_${at}`)))
  const flat = weighted(
    [3, objects()],
    [2, taggedOf(inner, fc.constant({}))],
    [1, objects().map(def => scope([[`Base${depth}`, def]], 1))]
  )
  const parts = joined(weighted([5, flat], [1, joined(objects()).map(parts => all(parts))]))
  const patterned = fc.uniqueArray(each(oneOf('template', 'regex'), inner),
    { minLength: 1, selector: ([keys]) => keys, maxLength: 2 })
  const rests = fc.oneof(fc.constant({ isClosed: true }), inner.map(rest => ({ rest })))
  // TypeBox 0.34 takes for evaluated only the keys of plain objects, and reads them as patterns.
  // TypeBox 1 loses track of them after an `if` that fails, at any depth.
  const evaluated = can.unevaluated === 'plain'
    ? joined(objects(PLAIN_KEYS))
    : parts.filter(parts => [...within(parts)].every(({ kind }) => kind !== 'condition'))
  return fc.oneof(
    parts.map(parts => all(parts)),
    each(flat, patterned).map(([first, pairs]) => all([first, ...pairs.map(pair => record(...pair))])),
    joined(objects()).map(parts => all(parts.map(part => object([prop('shared', part)])))),
    ...can.unevaluated ? [each(evaluated, rests).map(([parts, rest]) => all(parts, rest))] : []
  )
}

/** The ways to hold a reference so that a value can end. */
const LINKS = oneOf(
  to => prop('next', to, true),
  to => prop('next', list(to)),
  to => prop('next', union([to, NULL], 'nullable')),
  to => prop('next', record('string', to)),
  to => prop('next', list(tuple([STRING, to]))),
  to => prop('next', list(union([STRING, to])))
)

function scopesOf (inner, depth) {
  // Neighbours share names. A scope inside another has its own, as TypeBox cannot shadow a name.
  const [A, B, C] = ['Node', 'Item', 'Leaf'].map(name => name + depth)
  const linked = name =>
    each(propsOf(inner), LINKS).map(([props, link]) => object([...props, link(ref(name))]))
  const marked = (at, { props }) => object([TAGS.literal(at), ...props])
  const plain = propsOf(inner).map(props => object(props))
  const defs = fc.oneof(
    linked(A).map(def => [[A, def]]),
    each(linked(B), linked(A)).map(([a, b]) => [[A, a], [B, b]]),
    each(plain, linked(A)).map(([end, on]) => [[A, union([marked(0, end), marked(1, on)], 'literal')]]),
    each(plain, linked(A)).map(([end, on]) =>
      [[A, union([ref(B), ref(C)], 'literal')], [B, marked(0, end)], [C, marked(1, on)]]),
    each(plain, linked(A)).map(([base, own]) => [[A, all([ref(B), own])], [B, apart(base, '_')]]),
    inner.map(end => [[A, union([end, list(ref(A))])]]),
    // TypeBox 0.34 would overwrite the `$id` of a Recursive that is itself a module's member.
    inner.filter(def => def.kind !== 'scope')
      .map(def => [[A, object([prop('a', ref(B)), prop('b', list(ref(B)))])], [B, def]])
  )
  return each(defs, style).map(([defs, style]) => scope(defs, style))
}

const conditionsOf = (inner, forms) => each(oneOf(...forms), some(propsOf(inner), 3, 3))
  .map(([form, [base, met, unmet]]) => ({
    kind: 'condition',
    form,
    base: suffixed(base, '_'),
    met,
    unmet: form === 'no else' ? [] : unmet
  }))

function shapesAt (depth, can) {
  if (depth === 0) return leaves
  // `isFree` marks a place where any other shape would do, for the shrinker.
  const inner = weighted([1, leaves], [1, shapesAt(depth - 1, can)])
    .map(shape => ({ ...shape, isFree: true }))
  const records = each(oneOf(...can.keys), inner).map(pair => record(...pair))
  const rests = can.tupleRest ? fc.option(inner, { nil: undefined, freq: 2 }) : fc.constant()
  return weighted(
    [3, each(propsOf(inner), restOf(inner)).map(pair => object(...pair))],
    [1, inner.map(shape => object([prop('a', shape), prop('b', shape)]))],
    [1, inner.map(list)],
    [2, each(some(inner, 0, 3), rests).map(pair => tuple(...pair))],
    [2, records],
    [8, unionsOf(inner, records)],
    [3, intersectionsOf(inner, can, depth)],
    [4, scopesOf(inner, depth)],
    ...can.conditions ? [[2, conditionsOf(inner, can.conditions)]] : []
  )
}

export const shapesFor = can => weighted(...[[2, 1], [5, 2], [2, 3]]
  .map(([weight, depth]) => [weight, shapesAt(depth, can)]))
