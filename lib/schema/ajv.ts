import type { Ajv, Options } from 'ajv'
import { loadAjv } from './load-ajv.cjs'
import { toRegExp } from './patterns.js'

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
