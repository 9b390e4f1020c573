// From a client's body to the model's keys. It finds every fault first, and only then runs `parseWith`.
import { isDeepStrictEqual } from 'node:util'
import { getOrInsert } from '../../core/collections.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { isAbandonedPromise } from '../../core/values.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { InputFault, ReadContext, Reading } from '../../present/body-reader.js'
import { escapePointer } from '../../schema/references.js'
import { conditionOf } from './conditions.js'
import { isNested, type InputDeclaration, type InputTarget } from './declaration.js'
import { faultAt, inputError } from './errors.js'
import { fromForm } from './form.js'
import { valueReader } from './read-value.js'
import { resolveInput, type InputField, type ResolvedInput } from './resolve.js'
import { Run, type Read } from './run.js'
import { bodySchemaOf, rootOf } from './schema.js'
import { copyOf, whyUnsafe } from './values.js'

type Fields = Record<string, unknown>

/** Puts what is accepted of one field in the result. `at` is the JSON Pointer of `body`. */
type ReadField = (value: unknown, body: Fields, result: Fields, at: string, run: Run) => void

/** Throws if the input cannot read the bodies of this version. */
export function compileReader (
  target: InputTarget, version: ApiVersion | undefined
): (body: unknown, context: ReadContext) => Reading {
  const read = withRoot(rootOf(target), targetReader(target, version))
  const schema = bodySchemaOf(target, undefined, version)
  return (given, context) => {
    const value = context.isForm ? fromForm(given, schema) : given
    const run = new Run(context)
    const body = read(value, '', run)
    if (run.faults.length === 0) run.parsing?.forEach(parse => parse())
    if (run.faults.length === 0) return { body, metConditions: run.metConditions }
    const error = inputError(run.faults, schema, value)
    return { body: target.isList ? [] : {}, error, breaksSchema: run.breaksSchema }
  }
}

function withRoot (root: string | undefined, read: Read): Read {
  if (root === undefined) return read
  const step = `/${escapePointer(root)}`
  return (body, at, run) => {
    if (!hasFields(body)) return run.refuse(wrongType(at, 'object'))
    const isThere = Object.hasOwn(body, root)
    const result = isThere ? read(body[root], step, run) : run.refuse(missing(at, root))
    for (const name in body) if (name !== root) run.refuse(unknown(at, name))
    return result
  }
}

function targetReader (target: InputTarget, version: ApiVersion | undefined): Read {
  const { input, isList, bounds: { minItems = 0, maxItems = Infinity } = {} } = target
  const read = objectReader(input, version)
  if (!isList) return read
  return (list, at, run) => {
    if (!Array.isArray(list)) return run.refuse(wrongType(at, 'array'))
    if (list.length > maxItems) return run.refuse(wrongLength(at, 'maxItems', 'more', maxItems))
    if (list.length < minItems) run.refuse(wrongLength(at, 'minItems', 'fewer', minItems))
    const items: unknown[] = []
    for (let index = 0; index < list.length && !run.isFull; index++) {
      items.push(read(list[index], `${at}/${index}`, run))
    }
    return items
  }
}

const readers = new WeakMap<ResolvedInput, Read>()

/**
 * Generated, since a loop over names would make each read and write a slow lookup. The code only copies
 * the values that need nothing else, and hands the rest to `fieldReader`. Names go in as JSON.
 */
function objectReader (input: InputDeclaration, version: ApiVersion | undefined): Read {
  const resolved = resolveInput(input, version)
  return getOrInsert(readers, resolved, () => {
    const { fields, ignored, defaults } = resolved
    const literal = JSON.stringify
    const parts = fields.map(field => fieldReader(field, version))
    const steps = fields.map(({ name, accepted }, index) => {
      const own = name in Object.prototype ? `Object.hasOwn(body, ${literal(name)})` : 'true'
      const copy = `if (fits${index}(value)) result[${literal(accepted.key)}] = value; else`
      return `value = ${own} ? body[${literal(name)}] : undefined
        ${parts[index]!.fits ? copy : ''} read${index}(value, body, result, at, run)`
    })
    const known = [...fields.map(({ name }) => name), ...ignored]
    const code = `
      ${parts.map((_, at) => `const { read: read${at}, fits: fits${at} } = parts[${at}]`).join('\n')}
      return function readBody (body, at, run) {
        if (!hasFields(body)) return run.refuse(wrongType(at, 'object'))
        const result = {}
        let value
        ${steps.join('\n')}
        for (const name in body) {
          ${known.map(name => `if (name === ${literal(name)}) continue`).join('\n')}
          run.refuse(unknown(at, name))
        }
        ${defaults.map(({ key }, at) => `if (!Object.hasOwn(result, ${literal(key)})) {
          result[${literal(key)}] = copyOf(defaults[${at}].default)
        }`).join('\n')}
        return result
      }`
    const scope = { parts, defaults, hasFields, wrongType, unknown, copyOf }
    // eslint-disable-next-line no-new-func
    return new Function(...Object.keys(scope), code)(...Object.values(scope)) as Read
  })
}

interface FieldReader {
  read: ReadField
  /** Set if a value that passes it needs no more than copying. */
  fits: ((value: unknown) => boolean) | undefined
}

function fieldReader (field: InputField, version: ApiVersion | undefined): FieldReader {
  const { name, type, isNullable, isRequired, aliases, accepted: { key, owner, parseWith } } = field
  const step = `/${escapePointer(name)}`
  const condition = conditionOf(field)
  const { read: readValue, fits } = isNested(type)
    ? { read: targetReader(type, version), fits: undefined }
    : valueReader(type, owner)

  function parse (result: Fields, at: string, run: Run): void {
    const parsed = result[key] = parseWith!(result[key], run.options)
    if (isAbandonedPromise(parsed)) throw new InvalidEntity(owner, '`parseWith` cannot be async')
    // As for a leap second, which RFC 3339 has and a Date lacks.
    const isInvalid = parsed instanceof Date && Number.isNaN(parsed.getTime())
    if (isInvalid) run.refuse(faultAt(at, 'custom', 'must be a valid date'), false)
  }

  const read: ReadField = (value, body, result, at, run) => {
    if (value === undefined) return isRequired ? run.refuse(missing(at, name)) : undefined
    if (condition && !run.allows(condition)) return run.refuse(unknown(at, name), false)
    if (aliases.length > 0 && Object.hasOwn(result, key)) {
      const other = aliases.find(alias => body[alias] !== undefined)!
      if (whyUnsafe(value) === undefined && isDeepStrictEqual(body[other], value)) return
      return run.refuse(faultAt(at + step, 'custom', `must equal '${other}'`), false)
    }
    result[key] = value === null && isNullable ? null : readValue(value, at + step, run)
    if (parseWith && result[key] != null) (run.parsing ??= []).push(() => parse(result, at + step, run))
  }
  return { read, fits: condition || parseWith || aliases.length > 0 ? undefined : fits }
}

/** Not a list, and not bytes, a Map or FormData, whose fields a partial input would all miss. */
function hasFields (value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !(Symbol.iterator in value)
}

function wrongType (at: string, type: string): InputFault {
  return faultAt(at, 'type', `must be ${type}`, { type })
}

function wrongLength (at: string, keyword: string, side: string, limit: number): InputFault {
  return faultAt(at, keyword, `must NOT have ${side} than ${limit} items`, { limit })
}

function missing (at: string, missingProperty: string): InputFault {
  return faultAt(at, 'required', `must have required property '${missingProperty}'`, { missingProperty })
}

function unknown (at: string, additionalProperty: string): InputFault {
  const message = 'must NOT have additional properties'
  return faultAt(at, 'additionalProperties', message, { additionalProperty })
}
