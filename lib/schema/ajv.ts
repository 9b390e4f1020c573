import type { Ajv, Options } from 'ajv'
import { loadAjv } from './load-ajv.cjs'
import { mapSchema, type SchemaNode } from './node.js'
import { regExpsOf, toRegExp } from './patterns.js'

/** An Ajv that changes no value. The app's own may coerce, or know another kind of schema. */
export function newValidator (options?: Options): Ajv {
  const regExp = Object.assign((pattern: string) => toRegExp(pattern), { code: 'toRegExp' })
  const { Ajv, addFormats } = loadAjv()
  return addFormats(new Ajv({
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    code: { regExp },
    // Without it, 19.99 is no multiple of 0.01.
    multipleOfPrecision: 6,
    // Without it, every object has a `constructor`.
    ownProperties: true,
    ...options
  }))
}

/** Writes a normalised schema's regular expressions with flags under the keyword `regExps`. */
export function withRegExpsAsJson (schema: SchemaNode): SchemaNode {
  const regExps = regExpsOf(schema).map(({ source, flags }) => [source, flags])
  return { ...mapSchema(schema, withRegExpsAsJson), ...regExps.length > 0 && { regExps } }
}

/** Teaches an Ajv the keyword `regExps`. */
export function withRegExpsKeyword (ajv: Ajv): Ajv {
  return ajv.addKeyword({
    keyword: 'regExps',
    type: 'string',
    errors: false,
    error: { message: ({ schema }) => `must match pattern "${schema[0][0]}"` },
    compile (sources: Array<[string, string]>) {
      const regExps = sources.map(([source, flags]) => new RegExp(source, flags))
      return (text: string) => regExps.every(regExp => regExp.test(text))
    }
  })
}
