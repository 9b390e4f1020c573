import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { stringifyData } from '../envelope/stringify.js'
import { kDeclaredCode } from '../envelope/values.js'
import { aString, isObject } from '../options/check.js'
import { WrongOutput } from '../options/misuse.js'
import { settingsOf } from '../options/settings.js'
import { SchemaChecks } from './schema-check.js'
import { kDescribe } from '../present/component.js'
import type { Describable } from '../present/component.js'
import { endpointOf, isBareResponse, REFUSES_BODIES } from '../present/endpoint.js'
import type { Endpoint } from '../present/endpoint.js'
import { versionOf } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import type { SchemaNode } from '../schema/node.js'

/** By the scope, whose shared schemas they may refer to, and then by the version. */
const checks = new WeakMap<object, Map<ApiVersion | undefined, SchemaChecks>>()

/** The option `checkOutput`: throws if an endpoint's answer is not one that its document shows. */
export function checkOutput (reply: FastifyReply, { status, data }: Envelope): void {
  const { routeOptions } = reply.request
  const endpoint = endpointOf(routeOptions)
  if (endpoint === undefined || status === 'error') return
  const why = status === 'success' ? faultOfSuccess(reply, data) : faultOfFail(reply, endpoint, data)
  if (why !== undefined) throw new WrongOutput(`${routeOptions.method} ${routeOptions.url}`, why)
}

function faultOfSuccess (reply: FastifyReply, data: unknown): string | undefined {
  const { present } = reply.request.routeOptions.config
  // A response schema takes the entity's place in the document, and Fastify holds the answer to it.
  if (present === undefined || !(kDescribe in present) || hasOwnSchema(reply)) return undefined
  return faultBy(present as Describable, asSent(data), reply.request)
}

function faultOfFail (reply: FastifyReply, { fails }: Endpoint, data: unknown): string | undefined {
  const { statusCode, request } = reply
  const sent = asSent(data)
  const here = fails.filter(fail => fail.statusCode === statusCode)
  const faults = here.filter(fail => isObject(sent) && fail.code === sent.code)
    .map(fail => fail.bypass ?? faultBy(fail.schema, sent, request))
  if (faults.length > 0) return faults.includes(undefined) ? undefined : faults[0]

  if (isObject(data) && kDeclaredCode in data) {
    return `the failure ${data[kDeclaredCode]} is not in its \`fails\` with the status ${statusCode}`
  }
  // Without a failure of its own, a status falls under 4XX, which shows a message for each field.
  const showsFaults = here.length === 0 || REFUSES_BODIES.includes(String(statusCode))
  const { sendsDetails, clientErrors } = settingsOf(reply)
  const hasOnly = (test: (value: unknown) => boolean): boolean =>
    statusCode < 500 && isObject(sent) && Object.values(sent).every(test)
  const isShown = (showsFaults && hasOnly(sendsDetails ? isDetails : aString.test)) ||
    (clientErrors === 'fail' && hasOnly(aString.test))
  if (isShown || hasOwnSchema(reply)) return undefined
  return `its \`fails\` has no such failure with the status ${statusCode}. Declare it with defineFail`
}

function isDetails (list: unknown): boolean {
  return Array.isArray(list) && list.every(detail => isObject(detail) &&
    typeof detail.code === 'string' && typeof detail.message === 'string' && isObject(detail.params))
}

function faultBy (
  source: Describable | SchemaNode, data: unknown, request: FastifyRequest
): string | undefined {
  const { server, routeOptions } = request
  const version = versionOf(request)
  const byVersion = checks.get(server) ?? new Map<ApiVersion | undefined, SchemaChecks>()
  if (!byVersion.has(version)) {
    checks.set(server, byVersion.set(version, new SchemaChecks(id => server.getSchema(id), version)))
  }
  return byVersion.get(version)!.for(source, endpointOf(routeOptions)!.takesFields)(data, request)
}

function hasOwnSchema ({ request, statusCode }: FastifyReply): boolean {
  const responses = new Map(Object.entries(request.routeOptions.schema?.response ?? {})
    .map(([key, response]) => [key.toLowerCase(), response as object]))
  const keys = [String(statusCode), `${Math.floor(statusCode / 100)}xx`, 'default']
  return !isBareResponse(keys.map(key => responses.get(key)).find(Boolean) ?? {})
}

/** The data as a client reads it. */
function asSent (data: unknown): unknown {
  return JSON.parse(stringifyData(data)!)
}
