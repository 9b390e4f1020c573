// A shape is a schema as plain data, in no library's terms. Values are made from the shape, so what
// the tests expect never comes from reading JSON Schema, as the package does.

export const leaf = name => ({ kind: 'leaf', name })
export const literal = value => ({ kind: 'literal', value })
export const choice = (...values) => ({ kind: 'choice', values })
export const prefixed = prefix => ({ kind: 'prefixed', prefix })
export const prop = (key, shape, isOptional = false) => ({ key, shape, isOptional })
/** Other keys are refused if `isClosed`, hold `rest` if there is one, or else go unmentioned. */
export const object = (props, { rest, isClosed } = {}) => ({ kind: 'object', props, rest, isClosed })
export const list = item => ({ kind: 'list', item })
export const tuple = (items, rest) => ({ kind: 'tuple', items, rest })
export const record = (keys, item) => ({ kind: 'record', keys, item })
/** `tag` says what tells the branches apart. `style` picks among a library's ways to write it. */
export const union = (branches, tag, style) => ({ kind: 'union', branches, tag, style })
/** An intersection. `rest` and `isClosed` are for the keys that no part declares. */
export const all = (parts, { rest, isClosed } = {}) => ({ kind: 'all', parts, rest, isClosed })
/** Named shapes, which may refer to each other. It stands for the first of them. */
export const scope = (defs, style) => ({ kind: 'scope', defs, style })
export const ref = name => ({ kind: 'ref', name })

export const NEVER = leaf('never')
export const isLeaf = (shape, name) => shape.kind === 'leaf' && shape.name === name
export const isObject = value => value?.constructor !== Date && !Array.isArray(value) &&
  typeof value === 'object' && value !== null

/** The kinds of a record's key: which keys each admits, and some that it does. */
export const KEYS = {
  string: { pattern: /^/, samples: ['a', 'k', 'a\nb', ''] },
  integer: { pattern: /^\d+$/, samples: ['0', '17'] },
  number: { pattern: /^\d+$/, samples: ['1', '20'] },
  enum: { pattern: /^(en|de)$/, samples: ['en', 'de'], isTotal: true },
  partial: { pattern: /^(en|de)$/, samples: ['en', 'de'] },
  template: { pattern: /^x-/, samples: ['x-a', 'x-'] },
  regex: { pattern: /^r_[a-z]+$/, samples: ['r_a', 'r_bc'] },
  // As JSON a pattern has no flags, and validators compile it with `u`, which refuses `[\w-.]`.
  caseless: { pattern: /^i_[a-z]$/i, samples: ['I_A', 'i_b'] },
  unicode: { pattern: /^u_\p{L}$/u, samples: ['u_é', 'u_a'] },
  legacy: { pattern: /^l_[\w-.]+$/, samples: ['l_a.b', 'l_-'] }
}

/** What a condition on the key `mode` means: one of two objects. */
export function armsOf ({ base, met, unmet }) {
  const arm = (mode, props) => object([prop('mode', literal(mode)), ...base, ...props])
  return union([arm('on', met), arm('off', unmet)], 'literal')
}

/** The shape and every shape in it. */
export function * within (node) {
  if (typeof node !== 'object' || node === null) return
  if (typeof node.kind === 'string') yield node
  for (const child of Object.values(node)) yield * within(child)
}

/** Whether it refers to a name from outside. Scopes refer only to their own names. */
export const hasRef = node => typeof node === 'object' && node !== null && node.kind !== 'scope' &&
  (node.kind === 'ref' || Object.values(node).some(hasRef))
