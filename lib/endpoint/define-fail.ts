import type { DeclaredFail, FailOptions } from '../../types/endpoint.js'
import type { FailDeclaration } from '../context/endpoint.js'
import { aString, checkOptions, type OptionRules } from '../core/check-options.js'
import { toPresentError } from '../core/data-error.js'
import { kDeclaredCode, kFailDeclaration } from '../core/symbols.js'
import { isObject } from '../core/values.js'
import { DOUBTS, warn } from '../core/warnings.js'
import { invalidArgument } from '../envelope/values.js'
import { JSendFail } from '../errors/classes.js'
import { isErrorStatus } from '../http/semantics.js'
import { explainBypass, warnOfBypass } from '../present/bypass.js'
import { holdsEntity } from '../present/presentable.js'
import { filterFor, type Doubt } from '../schema/filter/index.js'
import { isJsonSchema, type SchemaNode } from '../schema/node.js'
import { embeddable, fromStandardSchema } from '../schema/standard-schema.js'

const RULES: OptionRules<FailOptions<object>> = {
  statusCode: { expected: 'an integer from 400 to 599', test: isErrorStatus },
  data: {
    expected: 'the schema of an object, with no entity in it and no property `code`',
    test (value) {
      const { type, properties } = schemaOf(value) ?? {}
      return type === 'object' && isObject(properties) && !('code' in properties) && !holdsEntity(value)
    },
    refusesUndefined: true
  },
  description: aString
}

/**
 * Declares a failure that clients can tell by its `code`. Throw an instance of the result.
 *
 * @example
 * const OutOfStock = defineFail('OUT_OF_STOCK', {
 *   statusCode: 409, data: Type.Object({ sku: Type.String() })
 * })
 * app.post('/orders', endpoint({ fails: [OutOfStock] }), async () => {
 *   throw new OutOfStock({ sku: 'a-1' })
 * })
 */
export function defineFail<
  const Code extends string, Data extends object | undefined = undefined,
  Status extends number | undefined = number | undefined
> (
  code: Code, options: FailOptions<Data, Status> = {}
): DeclaredFail<Code, Data, undefined extends Status ? 400 : Status> {
  if (typeof code !== 'string' || code === '') throw invalidArgument("A failure's code", 'a name', code)
  checkOptions(`defineFail('${code}')`, options, RULES)
  const { statusCode = 400, description } = options
  const own = embeddable(schemaOf(options.data) ?? { type: 'object', properties: {} })
  const filter = filterFor(own)
  const warned = new Set<Doubt>()

  function warnOnce (doubt: Doubt): void {
    if (!warned.has(doubt)) warn(DOUBTS[doubt].code, `The failure ${code} ${DOUBTS[doubt].text}`)
    warned.add(doubt)
  }

  function dataOf (fields: unknown): object {
    try {
      // `code` comes first, and no field can replace it.
      const data = Object.assign({ code }, filter.apply(fields ?? {}, warnOnce))
      data.code = code
      return Object.defineProperty(data, kDeclaredCode, { value: code })
    } catch (error) {
      throw toPresentError(error, fields)
    }
  }

  const schema = {
    ...own,
    [kDeclaredCode]: code,
    required: ['code', ...own.required as string[] | undefined ?? []],
    properties: { code: { type: 'string', const: code }, ...own.properties }
  }
  const bypassed = warnOfBypass(`defineFail('${code}')`, own)
  const bypass = bypassed && explainBypass(bypassed)
  const declaration = { code, statusCode, description, schema, bypass }
  class Declared extends JSendFail {
    static readonly [kFailDeclaration]: FailDeclaration = declaration
    static readonly code = code
    override message = description ?? code
    readonly code = code

    constructor (fields?: unknown) {
      super(dataOf(fields), { statusCode })
    }
  }
  return Declared as never
}

function schemaOf (data: unknown): SchemaNode | undefined {
  return fromStandardSchema(data) ?? (isJsonSchema(data) ? data as SchemaNode : undefined)
}
