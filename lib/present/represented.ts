// What an entity's `represent` has made is output already, though it may look like a model.

// Shared by the ESM and CommonJS builds, which may both be loaded.
const kRepresented = Symbol.for('fastify-jsend.represented')
const represented = (globalThis as { [kRepresented]?: WeakSet<object> })[kRepresented] ??= new WeakSet()

export function markRepresented<Data> (data: Data): Data {
  if (typeof data === 'object' && data !== null) represented.add(data)
  return data
}

export function isRepresented (data: object): boolean {
  return represented.has(data)
}
