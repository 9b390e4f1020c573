import type { DocsOptions, VersioningOptions, VersionOptions } from '../../types/versioning.js'
import {
  aBoolean, aFunction, anyOf, aPath, aString, checkOptions, checkPluginOptions, type OptionRule,
  type OptionRules
} from '../core/check-options.js'
import { isObject, show } from '../core/values.js'
import { isAdapter } from './adapters.js'
import { STRATEGIES } from './strategies.js'
import { OWNER } from './versions.js'

// Safe as it is in a path, a query, a header and a media type.
const aName: OptionRule = {
  expected: "a name of letters, digits, '.', '-' and '_'",
  test: value => typeof value === 'string' && /^[a-z\d][\w.-]{0,63}$/i.test(value)
}

const aDate: OptionRule = {
  expected: 'a Date or an ISO 8601 date',
  test: value =>
    (value instanceof Date || (typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value))) &&
    !Number.isNaN(new Date(value).getTime())
}

const anObject: OptionRule = { expected: 'an object', test: isObject }

const VERSION_RULES: OptionRules<VersionOptions> = {
  name: { ...aName, required: true },
  extends: aString,
  routes: { ...aFunction, expected: 'a Fastify plugin' },
  remove: {
    expected: "a list of routes, such as ['GET /legacy']",
    test: value => Array.isArray(value) &&
      value.every(route => typeof route === 'string' && /^[A-Z-]+ [/*]\S*$/.test(route))
  },
  adapt: {
    expected: 'a list of what adaptBody gives',
    test: value => Array.isArray(value) && value.every(isAdapter)
  },
  deprecated: aDate,
  sunset: aDate
}

const DOCS_RULES: OptionRules<DocsOptions> = {
  routePrefix: { ...aPath, required: true },
  openapi: anObject,
  transform: aFunction,
  transformObject: aFunction
}

export function checkVersioningOptions (options: VersioningOptions): void {
  const onlyUsing = (strategy: string): OptionRule => options.using === strategy
    ? aName
    : { expected: `given with using: '${strategy}' only`, test: () => false }
  const rules: OptionRules<VersioningOptions> = {
    using: anyOf(...Object.keys(STRATEGIES)),
    vendor: { ...aName, required: options.using === 'header' },
    parameter: onlyUsing('param'),
    header: onlyUsing('accept-version'),
    prefix: aString,
    versions: {
      expected: 'a list of at least one version',
      test: value => Array.isArray(value) && value.length > 0,
      required: true
    },
    default: aString,
    strict: aBoolean,
    docs: anObject
  }
  checkPluginOptions(OWNER, options, rules)
  for (const version of options.versions) {
    const { name, remove } = { ...version }
    // `routes` may be left out, but an undefined one is most likely an import that went wrong.
    const routes = { ...VERSION_RULES.routes, refusesUndefined: remove === undefined }
    checkOptions(`${OWNER}, version ${show(name)}`, version, { ...VERSION_RULES, routes })
  }
  if (options.docs !== undefined) checkOptions(`${OWNER}, docs`, options.docs, DOCS_RULES)
}
