// The public types are in types/input.ts. These classes only collect a declaration.
import type { ListBounds } from '../../../types/input.js'
import { checkOptions, type OptionRule } from '../../core/check-options.js'
import { getOrInsert } from '../../core/collections.js'
import { InvalidEntity } from '../../core/error-codes.js'
import { kInput } from '../../core/symbols.js'
import { hasKey, show } from '../../core/values.js'
import { onceWarning } from '../../core/warnings.js'
import type { ApiVersion } from '../../present/api-version.js'
import type { BodyReader } from '../../present/body-reader.js'
import type { PresentOptions } from '../../present/presentable.js'
import { checkName, type Declaration } from '../declaration.js'
import { IGNORED, versionIn } from '../versions.js'
import {
  acceptedOf, isNested, type AcceptOptions, type InputDeclaration, type InputTarget
} from './declaration.js'
import { invalid } from './errors.js'
import { compileReader } from './read.js'
import { bodySchemaOf } from './schema.js'

const NO_VERSION = {}

/** An input, or a `listOf` one. */
class Readable {
  readonly [kInput]: BodyReader
  readonly #target: InputTarget
  readonly #warnOfVersion: (() => void) | undefined

  constructor (target: InputTarget) {
    const readers = new WeakMap<object, BodyReader['read']>()
    const readerIn = (version: ApiVersion | undefined): BodyReader['read'] =>
      readers.get(version ?? NO_VERSION) ??
      getOrInsert(readers, version ?? NO_VERSION, () => compileReader(target, version))
    this[kInput] = {
      read: (body, context) => readerIn(context.version)(body, context),
      describe: (refer, version) => bodySchemaOf(target, refer, version),
      check: readerIn,
      isList: target.isList,
      hasConditions: hasConditions(target.input),
      target
    }
    this.#target = target
    const { name, entity } = target.input
    if (entity.fields.some(field => field.changes.length > 0)) {
      this.#warnOfVersion = onceWarning('FST_JSEND_VERSION_IGNORED', `${name}.parse: ${IGNORED}`)
    }
  }

  parse (value: unknown, options: PresentOptions = {}): unknown {
    const isIgnored = typeof options.version === 'string' && !hasKey(options.request, 'server')
    if (isIgnored) this.#warnOfVersion?.()
    const { body, error } = this[kInput].read(value, {
      version: versionIn(options), isForm: false, options: () => ({ collection: false, ...options })
    })
    if (error !== undefined) throw error
    return body
  }

  invalid (messages: unknown): Error {
    return invalid(this.#target, messages)
  }
}

class Input extends Readable {
  readonly #input: InputDeclaration

  constructor (input: InputDeclaration) {
    super({ input, isList: false })
    this.#input = input
    Object.freeze(this)
  }

  accept (keys: unknown, options: AcceptOptions = {}): Input {
    const added = [...new Set([keys].flat())].map(key => acceptedOf(this.#input, key, options))
    const kept = this.#input.accepted.filter(({ key }) => !added.some(other => other.key === key))
    return new Input({ ...this.#input, accepted: [...kept, ...added] })
  }

  partial (name: string): Input {
    const accepted = this.#input.accepted.map(it => ({ ...it, isRequired: false, default: undefined }))
    return new Input({ ...this.#input, name: checkName('partial', name), accepted })
  }

  named (name: string): Input {
    return new Input({ ...this.#input, name: checkName('input', name) })
  }

  root (root: string): Input {
    if (typeof root === 'string') return new Input({ ...this.#input, root })
    throw new InvalidEntity(`${this.#input.name}.root`, `expected one key, got ${show(root)}`)
  }
}

export function inputOf (entity: Declaration, name: string): object {
  return new Input({ name: checkName('input', name), entity, accepted: [], root: undefined })
}

const aLength: OptionRule = {
  expected: 'a count', test: value => Number.isSafeInteger(value) && (value as number) >= 0
}

export function inputListOf ({ target, isList }: BodyReader, bounds: ListBounds = {}): object {
  checkOptions('listOf', bounds, { minItems: aLength, maxItems: aLength })
  if (isList) throw new InvalidEntity('listOf', 'expected an input, got a list')
  return Object.freeze(new Readable({ ...target as InputTarget, isList: true, bounds: { ...bounds } }))
}

const conditional = new WeakMap<InputDeclaration, boolean>()

function hasConditions (input: InputDeclaration): boolean {
  return getOrInsert(conditional, input, () => input.accepted.some(({ key, conditions, type }) =>
    conditions.length > 0 || (isNested(type) && hasConditions(type.input)) ||
    input.entity.fields.some(field => field.key === key && field.conditions.length > 0)))
}
