// CommonJS in both builds: only `require` loads on first use with no promise, and bundlers follow it.
import type { Ajv } from 'ajv'
import type { FormatsPlugin } from 'ajv-formats'

/** Most apps need no Ajv of ours, and so do not wait for it to load. */
export function loadAjv (): { Ajv: typeof Ajv, addFormats: FormatsPlugin } {
  return { Ajv: require('ajv').default, addFormats: require('ajv-formats').default }
}
