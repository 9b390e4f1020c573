import type { DeclaredFail, FailOptions } from '../../types/endpoint.js'
import { embeddable } from '../schema/embed.js'
import { isJsonSchema } from '../schema/node.js'
import type { SchemaNode } from '../schema/node.js'
import { fromStandardSchema } from '../schema/standard-schema.js'
import { invalidArgument, kDeclaredCode } from '../envelope/values.js'
import { JSendFail } from '../errors/classes.js'
import { isErrorStatus } from '../http/semantics.js'
import { aString, checkOptions, isObject } from '../options/check.js'
import type { Rules } from '../options/check.js'
import { warnOfBypass } from '../present/bypass.js'
import { explain } from '../present/data-fault.js'
import type { FailDeclaration } from '../present/endpoint.js'
import { holdsEntity } from '../present/presenter.js'
import { shapeOf } from '../present/shape/index.js'
import { NO_BRANCH, warnProcess } from '../present/warnings.js'

export const kFailDeclaration = Symbol.for('fastify-jsend.failDeclaration')

const RULES: Rules<FailOptions<object>> = {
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
  const shape = shapeOf(own)
  const warn = warnProcess('FST_JSEND_NO_BRANCH', `The failure ${code} ${NO_BRANCH}`)

  function dataOf (fields: unknown): object {
    try {
      // `code` comes first, and no field can replace it.
      const data = Object.assign({ code }, shape.apply(fields ?? {}, warn))
      data.code = code
      return Object.defineProperty(data, kDeclaredCode, { value: code })
    } catch (error) {
      throw explain(error, fields)
    }
  }

  const schema = {
    ...own,
    [kDeclaredCode]: code,
    required: ['code', ...own.required as string[] | undefined ?? []],
    properties: { code: { type: 'string', const: code }, ...own.properties }
  }
  const bypass = warnOfBypass(`defineFail('${code}')`, own)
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
