// What an entity's `represent` has made is output already, though it may look like a model.

interface Represented {
  objects: WeakSet<object>
  isEmpty: boolean
}

// Shared by the ESM and CommonJS builds, which may both be loaded.
const kRepresented = Symbol.for('fastify-jsend.represented')
const represented = (globalThis as { [kRepresented]?: Represented })[kRepresented] ??=
  { objects: new WeakSet(), isEmpty: true }

export function markRepresented<Data> (data: Data): Data {
  for (const part of Array.isArray(data) ? data : [data]) {
    if (typeof part === 'object' && part !== null) represented.objects.add(part)
  }
  represented.isEmpty = false
  return data
}

export function isRepresented (data: object): boolean {
  return represented.objects.has(data)
}

/** Whether the app calls `represent` at all. If so, an unmarked object may be a copy of its output. */
export function isRepresentInUse (): boolean {
  return !represented.isEmpty
}
