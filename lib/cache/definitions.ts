// A library's schema as it was declared. The object itself also has caches, which fill as it is used,
// and its JSON Schema would leave out the functions that change the data.
import { isDeepStrictEqual } from 'node:util'
import { hasKey } from '../options/check.js'

type Definition = Record<string, unknown>

/** `undefined` for what is no schema of Zod, Valibot or ArkType. */
export function definitionOf (value: unknown): unknown {
  if (hasKey(value, '_zod')) return unfolded((value._zod as { def: Definition }).def)
  if (!hasKey(value, '~standard')) return undefined
  // Zod 3
  if (hasKey(value, '_def')) return unfolded(value._def as Definition)
  // ArkType's schemas are functions, and give their definition to `JSON.stringify`.
  return typeof value === 'function' ? undefined : unfolded(value as Definition)
}

/** Zod and Valibot put some parts behind a function, so that a schema can hold itself. */
function unfolded (definition: Definition): Definition {
  const { '~standard': _methods, _cachedInner, shape, getter, defaultValue, ...rest } = definition
  const [fields, inner] = [shape, getter].map(part => typeof part === 'function' ? part() : part)
  // Zod computes a default each time that it is read, and one such as a random id would never match.
  const isFixed = isDeepStrictEqual(defaultValue, definition.defaultValue)
  return { ...rest, fields, inner, defaultValue: isFixed ? defaultValue : undefined }
}
