// Invalid bodies of about 1 MB. Each takes a validator's vocabulary, and gives a schema and a body.

const many = (length, item) => Array(length).fill(item)
const keys = (length, value) =>
  Object.fromEntries(Array.from({ length }, (_, index) => [`k${index.toString(36)}`, value]))
const nested = (depth, key, leaf) => many(depth).reduce(value => ({ [key]: value }), leaf)
const tagged = (s, a, b) =>
  s.union([s.object({ k: s.literal('a'), ...a }), s.object({ k: s.literal('b'), ...b })])

export const SHAPES = {
  'many faults': s => [s.list(s.number), many(250_000, 'x')],
  'many faults in the branch that was meant': s =>
    [tagged(s, {}, { y: s.list(s.number) }), { k: 'b', y: many(250_000, 'x') }],
  'many faults in another branch': s =>
    [tagged(s, { y: s.list(s.number) }, { n: s.number }), { k: 'b', y: many(250_000, 'x') }],
  'many faults in each branch': s => [
    tagged(s, { y: s.list(s.number) }, { y: s.list(s.number) }), { k: 'c', y: many(250_000, 'x') }
  ],
  'many missing fields in a branch': s =>
    [tagged(s, {}, { y: s.list(s.object(keys(20, s.number))) }), { k: 'b', y: many(330_000, {}) }],
  'one late fault in a branch': s =>
    [tagged(s, {}, { y: s.list(s.number) }), { k: 'b', y: [...many(500_000, 1), 'x'] }],
  'many unions': s => [s.list(tagged(s, {}, { n: s.number })), many(100_000, { k: 'b' })],
  'a long key': s => [s.record(s.list(s.number)), { ['k'.repeat(1e6)]: many(100, 'x') }],
  'a long key over many faults': s =>
    [s.record(s.list(s.number)), { ['k'.repeat(5e5)]: many(100_000, 'x') }],
  'a long key in each branch': s => {
    const y = s.record(s.list(s.number))
    return [tagged(s, { y }, { y }), { k: 'c', y: { ['k'.repeat(1e6)]: many(900, 'x') } }]
  },
  'a long key in the branch that was meant': s => [
    tagged(s, {}, { y: s.record(s.list(s.number)) }),
    { k: 'b', y: { ['~'.repeat(1e6)]: many(900, 'x') } }
  ],
  'a key of slashes': s => [s.record(s.list(s.number)), { ['/'.repeat(1e6)]: many(20, 'x') }],
  'long values': s => [s.list(s.literal('a')), many(100, '€'.repeat(3400))],
  'many surplus keys': s => [s.closed({ k: s.literal('b') }), { k: 'c', ...keys(100_000, 1) }],
  'many surplus keys in a branch': s => [
    s.union([s.closed({ k: s.literal('a') }), s.closed({ k: s.literal('b'), n: s.number })]),
    { k: 'b', ...keys(100_000, 1) }
  ],
  'a deep path of long keys': s => [
    s.object({ y: s.recursive(self => s.record(self)) }), { y: nested(500, 'k'.repeat(2000), 'x') }
  ],
  'a deep union': s => [
    s.object({ y: s.recursive(self => s.union([s.number, s.record(self)])) }),
    { y: nested(300, 'k'.repeat(3000), 'x') }
  ],
  'many deep paths in another branch': s => [
    tagged(s, { y: s.recursive(self => s.list(self)) }, { n: s.number }),
    { k: 'b', y: many(5000, many(100).reduce(value => [value], {})) }
  ]
}
