interface AnyMap<Key, Value> {
  has (key: Key): boolean
  get (key: Key): Value | undefined
  set (key: Key, value: Value): unknown
}

/** The value of a key in a Map or a WeakMap. If there is none, it is created and kept. */
export function getOrInsert<Key, Value> (
  map: AnyMap<Key, Value>, key: Key, create: () => NoInfer<Value>
): Value {
  const known = map.get(key)
  if (known !== undefined || map.has(key)) return known as Value
  const value = create()
  map.set(key, value)
  return value
}

/** These items and all that `next` leads to from them: breadth first, and each once. */
export function reachable<Item> (start: Iterable<Item>, next: (item: Item) => Iterable<Item>): Item[] {
  const found = new Set(start)
  // A Set's iterator also visits what is added on the way.
  for (const item of found) for (const further of next(item)) found.add(further)
  return [...found]
}
