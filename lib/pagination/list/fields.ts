// What an entity says of the keys that a list sorts and filters by: their names, types and viewers.
import { InvalidEntity } from '../../core/error-codes.js'
import { show } from '../../core/values.js'
import {
  computedBy, membersOf, sourcesOf, type Condition, type Declaration, type Field
} from '../../entity/declaration.js'
import { isOptional } from '../../entity/recognize.js'
import { resolveFieldsIn } from '../../entity/resolve.js'
import { selectionOf } from '../../entity/selection.js'
import { answerWithoutModel } from '../../entity/without-model.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { PresentOptions } from '../../present/presentable.js'
import type { SchemaNode } from '../../schema/node.js'
import { scalarOf, type Scalar } from './scalar.js'

/** An output name under which a key of the model is sent as it is. */
export interface ListField extends Scalar {
  key: string
  name: string
  /** What is sent in place of null. */
  default: unknown
  /** Whether its column may hold null, which `default` and `exposeNull` would hide. */
  mayBeNull: boolean
  /** Whether a condition decides who gets it. */
  isConditional: boolean
  /** Without a row, whether it surely is for every row. */
  isSentTo (options: PresentOptions, row?: unknown): boolean
}

const isOwn = (field: Field, key: string): boolean => field.key === key && field.mergedFrom.length === 0
export const isCopy = (field: Field, key: string): boolean => isOwn(field, key) && !computedBy(field)

/** Throws unless each row's value under a key is what the entity sends of it. */
export function checkKey (entity: Declaration, key: string, owner: string): void {
  for (const { fields } of membersOf(entity)) {
    const why = whyUnusable(fields, key)
    if (why !== undefined) throw new InvalidEntity(`${owner} ${show(key)}`, why)
  }
}

function whyUnusable (fields: readonly Field[], key: string): string | undefined {
  const own = fields.filter(field => isOwn(field, key))
  const copies = own.filter(field => isCopy(field, key))
  if (own.length === 0) {
    const named = fields.find(field => field.name === key || field.key === key)
    if (named === undefined) return 'the entity does not expose this key. `optIn: true` is enough'
    if (named.mergedFrom.length > 0) return 'the field is merged. Expose a key of the row itself'
    return `that is an output name. Give the model's key, ${show(named.key)}`
  }
  if (copies.length === 0) {
    return `the field has \`${computedBy(own[0]!)}\`, so what a client sees is not its column`
  }
  if (copies.some(({ conditions }) => conditions.some(readsModel))) {
    return 'its condition reads the model, so a list would tell of the values that it hides'
  }
  if (copies.some(({ type }) => typeof type === 'function') || scalarOfAll(copies) === undefined) {
    return 'its schema is not one of text, numbers or booleans'
  }
  return undefined
}

/** One that reads it only for some viewers is not found here, and hides the field from those. */
function readsModel (condition: Condition): boolean {
  try {
    return answerWithoutModel(condition, {}) === undefined
  } catch {
    return false
  }
}

function scalarOfAll (fields: Field[]): Scalar | undefined {
  return scalarOf(fields.map(({ type }) => type as object))
}

/** The names of a key in a version. Under a `oneOf`, those that every member has. */
export function listFieldsOf (entity: Declaration, key: string, version?: ApiVersion): ListField[] {
  const members = membersOf(entity).map(member =>
    resolveFieldsIn(member, version).filter(({ usable }) => usable.some(field => isCopy(field, key))))
  return members[0]!.flatMap(({ name }) => {
    const candidates = members.map(fields => fields.find(field => field.name === name)?.usable ?? [])
    const copies = candidates.flat().filter(field => isCopy(field, key))
    const scalar = candidates.every(fields => fields.length > 0) && scalarOfAll(copies)
    if (!scalar) return []
    const takesNull = scalar.takesNull ||
      copies.some(({ type, nullable, omitsNull }) =>
        nullable || omitsNull || isOptional(type as SchemaNode))
    const fallback = copies[0]!.default ?? undefined
    return {
      ...scalar,
      key,
      name,
      default: fallback,
      takesNull: takesNull && fallback === undefined,
      mayBeNull: takesNull || copies.some(field => field.default !== undefined),
      isConditional: !candidates.every(fields => sendsCopy(fields, key, () => undefined)),
      isSentTo: (options, row) => candidates.every(fields => sendsCopy(fields, key, test =>
        row === undefined ? answerWithoutModel(test, options) : Boolean(test(row, options))))
    }
  })
}

/** The fields that a viewer gets. A client's own `?fields=` hides nothing from it. */
export function sentTo (fields: ListField[], given: PresentOptions, rows: unknown[] = []): ListField[] {
  const options = { ...given, collection: true }
  const selection = selectionOf(options, undefined)
  return fields.filter(field => (!selection || selection.child(field.name)) && field.isSentTo(options) &&
    // A condition may go by a row without reading it, as `secret.has(row)` does.
    (!field.isConditional || rows.every(row => field.isSentTo(options, row))))
}

/** Whether the candidate that supplies a name is surely a copy. `undefined` is no sure answer. */
function sendsCopy (
  candidates: Field[], key: string, answerOf: (test: Condition) => boolean | undefined
): boolean {
  for (const field of candidates) {
    const answers = sourcesOf(field).flatMap(({ conditions }) => conditions).map(answerOf)
    if (answers.includes(false)) continue
    if (!isCopy(field, key)) return false
    // Without `?include=`, an `optIn` field gives way to the next, but any viewer may ask for it.
    if (!answers.includes(undefined)) return true
  }
  return false
}
