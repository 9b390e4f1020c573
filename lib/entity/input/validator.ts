// Validates the value of one field. No value is changed, and the work grows only with its size.
import { FormatRegistry } from '@sinclair/typebox'
import type { Ajv, ErrorObject, Options, SchemaValidateFunction } from 'ajv'
import { LRUCache } from 'lru-cache'
import { getOrInsert } from '../../core/collections.js'
import { LazyValidator } from '../../endpoint/lazy-validator.js'
import { newValidator, withRegExpsAsJson, withRegExpsKeyword } from '../../schema/ajv.js'
import { bundle } from '../../schema/bundle.js'
import { portable } from '../../schema/emit/portable.js'
import { loadAjv } from '../../schema/load-ajv.cjs'
import { mapSchema, nodesOf, type SchemaNode } from '../../schema/node.js'
import { isLarge, MAX_BRANCH_FAULTS } from '../../validation/fault.js'
import type { ValueSchema } from './value-schema.js'
import { isPlainData } from './values.js'

export interface Validator {
  fits (value: unknown): boolean
  /** For a value that does not fit: its faults, or the first thousand. */
  faultsOf (value: unknown): ErrorObject[]
}

interface Schemas {
  root: SchemaNode
  targets: Record<string, SchemaNode>
}

// By their schema's text, since most fields have one of a few.
const validators = new LRUCache<string, Validator>({ max: 1000 })

/** Throws if a rule of the schema would not be checked, unless its own library checks that. */
export function validatorOf ({ schema, standard }: ValueSchema): Validator {
  return validatorChecking(schema, standard ? undefined : refuseUnchecked)
}

/** It skips the rules that it cannot check, such as an unknown format. */
export function lenientValidatorOf (schema: SchemaNode): Validator {
  return validatorChecking(schema, undefined)
}

function validatorChecking (schema: SchemaNode, check: typeof refuseUnchecked | undefined): Validator {
  const { root, targets } = bundle(schema)
  function written (part: SchemaNode): SchemaNode {
    const own = portable(part, { targets })
    check?.(part, own)
    return withFiles(withRegExpsAsJson(own))
  }
  const parts = Array.from(targets, ([$ref, target]) => [$ref, written(target)])
  const text = JSON.stringify({ root: written(root), targets: Object.fromEntries(parts) })
  return getOrInsert<string, Validator>(validators, text, () => compile(JSON.parse(text)))
}

/** `portable` is made for documents, and leaves out what it cannot say of closed objects. */
function refuseUnchecked (given: SchemaNode, written: SchemaNode): void {
  const format = formatsIn(given).find(isUnknownFormat)
  if (format !== undefined) {
    throw new Error(`the format '${format}' is unknown. Add it to TypeBox's FormatRegistry`)
  }
  const count = (schema: SchemaNode, keyword: string): number =>
    nodesOf(schema).filter(node => keyword in node).length
  const lost = ['$ref', 'oneOf', 'not', 'if', 'contains', 'pattern']
    .find(keyword => count(written, keyword) < count(given, keyword))
  if (lost) throw new Error(`its \`${lost}\` cannot be enforced. Check it in \`parseWith\``)
}

/** OpenAPI calls a file a binary string. A form's parser gives bytes, or an object of its own. */
function withFiles (schema: SchemaNode): SchemaNode {
  return schema.format === 'binary' ? { isFile: true } : mapSchema(schema, withFiles)
}

function formatsIn (schema: SchemaNode): string[] {
  return nodesOf(schema).flatMap(({ format }) => typeof format === 'string' ? format : [])
}

let ajvFormats: object | undefined

function isUnknownFormat (format: string): boolean {
  ajvFormats ??= newValidator().formats
  return !Object.hasOwn(ajvFormats, format) && !FormatRegistry.Has(format)
}

function compile ({ root, targets }: Schemas): Validator {
  const hasTargets = Object.keys(targets).length > 0
  const first = validatorWith({}, root, hasTargets && ($ref => targets[$ref]!))
  let every: Validator | undefined
  return {
    fits: first.fits,
    faultsOf (value) {
      // Each level of a recursive schema would keep a thousand faults of its own.
      if (hasTargets && isLarge(value)) return first.faultsOf(value)
      const targetAt = hasTargets && (($ref: string) => bounded(targets[$ref]!))
      return (every ??= validatorWith({ allErrors: true }, bounded(root), targetAt)).faultsOf(value)
    }
  }
}

function validatorWith (
  options: Options, root: SchemaNode, targetAt: (($ref: string) => SchemaNode) | false
): Validator {
  if (targetAt) {
    const judge = new LazyValidator(targetAt, own => newAjv({ ...own, ...options })).compile(root)
    return { fits: value => judge(value) === undefined, faultsOf: value => judge(value)!.faults }
  }
  const validate = newAjv(options).compile(root)
  function faultsOf (value: unknown): ErrorObject[] {
    validate(value)
    return validate.errors!
  }
  return { fits: validate, faultsOf }
}

/** For listing every fault: that ends at a bound, and runs no pattern on text that is too long. */
function bounded (schema: SchemaNode): SchemaNode {
  const { pattern, format, regExps, ...own } = mapSchema(schema, bounded)
  const costly = { pattern, format, regExps }
  const { maxLength } = own
  if (maxLength === undefined || 'if' in own) return { ...own, ...costly, maxFaults: MAX_BRANCH_FAULTS }
  return { ...own, if: { maxLength }, then: costly, maxFaults: MAX_BRANCH_FAULTS }
}

function newAjv (options: Options): Ajv {
  const { _, Name } = loadAjv()
  // JSON.parse makes an infinity of `1e999`.
  const ajv = withRegExpsKeyword(newValidator({ strictNumbers: true, ...options }))
  for (const [name, test] of FormatRegistry.Entries()) ajv.formats[name] ??= test
  // The expression that ajv-formats has for it takes quadratic time.
  const isUri = ajv.formats.uri as (text: string) => boolean
  ajv.addFormat('url', text => /^(?:https?|ftp):\/\/[^/]/i.test(text) && isUri(text))
  return ajv.removeKeyword('uniqueItems').removeKeyword('multipleOf')
    .addKeyword({ keyword: 'uniqueItems', type: 'array', validate: hasUniqueItems })
    .addKeyword({ keyword: 'isFile', validate: isFile, errors: false, error: NO_FILE })
    .addKeyword({ keyword: 'multipleOf', type: 'number', validate: isMultiple })
    .addKeyword({
      keyword: 'maxFaults',
      trackErrors: true,
      code: ({ gen, errsCount, schema, it }) => gen.if(_`${errsCount} >= ${schema}`, () =>
        gen.assign(_`${it.validateName}.errors`, new Name('vErrors')).return(false))
    })
}

const NO_FILE = { message: 'must be a file' }

function isFile (_schema: unknown, value: unknown): boolean {
  return typeof value === 'object' && value !== null && !isPlainData(value)
}

/** Ajv's own is either exact, and refuses 19.99 under 0.01, or lets 1,048,577 pass under 1,048,576. */
const isMultiple: SchemaValidateFunction = (multipleOf: number, value: number) => {
  const quotient = value / multipleOf
  const slack = Number.isInteger(multipleOf) ? 0 : Math.abs(quotient) * 4 * Number.EPSILON
  if (Math.abs(quotient - Math.round(quotient)) <= slack) return true
  const message = `must be multiple of ${multipleOf}`
  isMultiple.errors = [{ keyword: 'multipleOf', params: { multipleOf }, message }]
  return false
}

/** Ajv's own compares each object with every other. */
const hasUniqueItems: SchemaValidateFunction = function (this: unknown, isAsked, items: unknown[]) {
  // In a recursive schema, `this` stands for the one validation, all of whose levels share the ids.
  const ids = this instanceof Map ? getOrInsert(idsOfValidation, this, () => new Ids()) : new Ids()
  const indexes = new Map<string, number>()
  for (const [i, item] of isAsked ? items.entries() : []) {
    const j = getOrInsert(indexes, ids.of(item), () => i)
    if (j === i) continue
    const message = `must NOT have duplicate items (items ## ${j} and ${i} are identical)`
    hasUniqueItems.errors = [{ keyword: 'uniqueItems', params: { i, j }, message }]
    return false
  }
  return true
}

const idsOfValidation = new WeakMap<object, Ids>()

/** Gives equal JSON values the same short text, and looks into each object once. */
class Ids {
  readonly #byObject = new Map<object, string>()
  readonly #byText = new Map<string, string>()

  of (value: unknown): string {
    if (typeof value !== 'object' || value === null) return JSON.stringify(value)
    return getOrInsert(this.#byObject, value, () => {
      const parts = Object.entries(value).map(([key, part]) => JSON.stringify(key) + this.of(part))
      const text = `${Array.isArray(value)}${parts.sort().join()}`
      return getOrInsert(this.#byText, text, () => `#${this.#byText.size}`)
    })
  }
}
