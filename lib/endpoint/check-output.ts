import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { endpointOf, isBareResponse, REFUSES_BODIES, type Endpoint } from '../context/route.js'
import { settingsOf } from '../context/settings.js'
import { aString } from '../core/check-options.js'
import { WrongOutput } from '../core/error-codes.js'
import { kDeclaredCode, kDescribe } from '../core/symbols.js'
import { isObject } from '../core/values.js'
import { stringifyData } from '../envelope/values.js'
import { versionOf, type ApiVersion, type Describable } from '../present/presentable.js'
import { nodesOf, type SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import { ajvReader } from '../validation/ajv/index.js'
import { LazyValidator } from './lazy-validator.js'
import { OutputSchemas } from './output-schemas.js'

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

/** Says where data is not what a schema promises, and how. It never quotes the data. */
type Check = (data: unknown, request: FastifyRequest) => string | undefined

/** The checks of one scope in one version. They share what is compiled of each entity. */
class SchemaChecks {
  readonly #schemas: OutputSchemas
  readonly #validator = new LazyValidator($ref => this.#schemas.targetOf($ref))
  /** By the entity or the failure's schema: the whole check, and then the partial one. */
  readonly #checks = new WeakMap<object, Check[]>()

  constructor (getShared: GetShared, version: ApiVersion | undefined) {
    this.#schemas = new OutputSchemas(getShared, version)
  }

  for (source: Describable | SchemaNode, isPartial: boolean): Check {
    let checks = this.#checks.get(source)
    if (checks === undefined) this.#checks.set(source, checks = [])
    return (checks[+isPartial] ??= this.#compile(this.#schemas.of(source, isPartial)))
  }

  #compile (root: SchemaNode): Check {
    const validate = this.#validator.compile(root)
    const schema = { allOf: [root], definitions: this.#schemas.definitions }
    return (value, request) => {
      const failure = validate(value)
      if (failure === undefined) return undefined
      // Ajv lists the faults of every branch of a union. This keeps those of the branch that was meant.
      const [fault] = ajvReader.read(failure.faults as never, { request, part: 'body', schema, value })
      const declared = [root, ...failure.targets].flatMap(nodesOf)
        .flatMap(node => Object.keys(node.properties ?? {}))
      return `'${pathOf(fault!.path, value, new Set(declared))}' ${fault!.message}`
    }
  }
}

/** The key of a record is data, such as an address, so it is shown as `*`. */
function pathOf (keys: unknown[], data: unknown, declared: Set<unknown>): string {
  let parent = data as Record<string, unknown> | undefined
  const steps = keys.map(key => {
    const isShown = Array.isArray(parent) || declared.has(key)
    parent = parent?.[key as string] as typeof parent
    return isShown ? key : '*'
  })
  return ['data', ...steps].join('.')
}
