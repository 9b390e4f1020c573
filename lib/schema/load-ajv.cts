// CommonJS in both builds: only `require` loads on first use with no promise, and bundlers follow it.
import type * as ajv from 'ajv'
import type { FormatsPlugin } from 'ajv-formats'

/** Most apps need no Ajv of ours, and so do not wait for it to load. */
export function loadAjv (): Pick<typeof ajv, 'Ajv' | '_' | 'Name'> & { addFormats: FormatsPlugin } {
  const { default: Ajv, _, Name } = require('ajv')
  return { Ajv, _, Name, addFormats: require('ajv-formats').default }
}
