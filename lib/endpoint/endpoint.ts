import type { EndpointFunction } from '../../types/endpoint.js'
import { hasKey } from '../options/check.js'
import { kOutline } from '../present/asked.js'
import type { Outlined } from '../present/asked.js'
import { kEndpoint } from '../present/endpoint.js'
import type { Endpoint } from '../present/endpoint.js'
import { readingNames } from './asking.js'
import { withDefaults } from './defaults.js'
import { kFailDeclaration } from './define-fail.js'
import { refuseToSerialize, refuseUnlessServed } from './guards.js'
import { checkEach, checkFields } from './options.js'
import type { Given } from './options.js'
import { startingWith } from './status.js'

/** Route options that say in one place what a route presents, with which status, and how it fails. */
export const endpoint = endpointWith({}) as EndpointFunction

function endpointWith (defaults: Given): object {
  function endpoint (given: Given = {}): object {
    checkEach('endpoint', given)
    return routeOptionsOf(withDefaults(defaults, given))
  }
  endpoint.with = (more: Given): object => {
    checkEach('endpoint.with', more)
    return endpointWith(withDefaults(defaults, more))
  }
  return endpoint
}

function routeOptionsOf (given: Given): object {
  checkFields(given)
  const { present, options, statusCode, fails = [], fields = false, ...route } = given
  const declared: Endpoint =
    { options, statusCode, fails: fails.map(fail => fail[kFailDeclaration]), takesFields: fields }
  const names = hasKey(present, kOutline) ? (present as Outlined)[kOutline] : undefined
  const readNames = names && (fields || names.mayOptIn) && readingNames(names.outlineIn, fields)
  const hooks = (name: string): unknown[] => [route[name] ?? []].flat()
  return {
    ...route,
    config: { ...route.config, ...present !== undefined && { present }, [kEndpoint]: declared },
    // The guard stands in two hooks, since options that are spread over these may replace either.
    onRequest: [refuseUnlessServed, ...hooks('onRequest'), ...readNames ? [readNames] : []],
    preSerialization: [refuseToSerialize, ...hooks('preSerialization')],
    ...statusCode !== undefined && { preHandler: [...hooks('preHandler'), startingWith(statusCode)] }
  }
}
