import ajv from 'ajv'
import type { Ajv, Options } from 'ajv'
import ajvFormats from 'ajv-formats'
import { toRegExp } from '../schema/patterns.js'

/** An Ajv that changes no value. The app's own may coerce, or know another kind of schema. */
export function newValidator (options?: Options): Ajv {
  const regExp = Object.assign((pattern: string) => toRegExp(pattern), { code: 'toRegExp' })
  // eslint-disable-next-line new-cap
  return ajvFormats.default(new ajv.default({
    strict: false, logger: false, meta: false, validateSchema: false, code: { regExp }, ...options
  }))
}
