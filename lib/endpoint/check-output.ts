// The option `checkOutput`, which validates an endpoint's answers by the schemas of its document.
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Envelope } from '../../types/envelope.js'
import { REFUSES_BODIES, type Endpoint } from '../context/endpoint.js'
import { responseFor } from '../context/responses.js'
import { routeOf } from '../context/route.js'
import { settingsOf } from '../context/settings.js'
import { aString } from '../core/check-options.js'
import { getOrInsert } from '../core/collections.js'
import { WrongOutput } from '../core/error-codes.js'
import { kDeclaredCode } from '../core/symbols.js'
import { isObject } from '../core/values.js'
import { stringifyData } from '../envelope/values.js'
import { versionOf, type ApiVersion } from '../present/api-version.js'
import { isPresentable } from '../present/presentable.js'
import { nodesOf, type SchemaNode } from '../schema/node.js'
import type { GetShared } from '../schema/references.js'
import { ajvReader } from '../validation/ajv/index.js'
import { LazyValidator } from './lazy-validator.js'
import { OutputSchemas } from './output-schemas.js'

/** By the scope, whose shared schemas they may refer to, and then by the version. */
const checks = new WeakMap<object, Map<ApiVersion | undefined, SchemaChecks>>()

/** The option `checkOutput`: throws if an endpoint's answer is not one that its document shows. */
export function checkOutput (reply: FastifyReply, { status, data }: Envelope): void {
  const { endpoint, label } = routeOf(reply.request)
  if (endpoint === undefined || status === 'error') return
  const why = status === 'success' ? whyWrongSuccess(reply, data) : whyWrongFail(reply, endpoint, data)
  if (why !== undefined) throw new WrongOutput(label, why)
}

function whyWrongSuccess (reply: FastifyReply, data: unknown): string | undefined {
  const { present } = routeOf(reply.request).config
  // A response schema takes the entity's place in the document, and Fastify serializes by it.
  if (!isPresentable(present) || hasOwnSchema(reply)) return undefined
  return whyInvalid(present!, asSent(data), reply.request)
}

function whyWrongFail (reply: FastifyReply, { fails }: Endpoint, data: unknown): string | undefined {
  const { statusCode, request } = reply
  const sent = asSent(data)
  const here = fails.filter(fail => fail.statusCode === statusCode)
  const faults = here.filter(fail => isObject(sent) && fail.code === sent.code)
    .map(fail => fail.bypass ?? whyInvalid(fail.schema, sent, request))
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

function whyInvalid (source: object, data: unknown, request: FastifyRequest): string | undefined {
  const { server } = request
  const version = versionOf(request)
  const own = getOrInsert(getOrInsert(checks, server, () => new Map()), version, () =>
    new SchemaChecks(id => server.getSchema(id), version))
  return own.for(source, routeOf(request).endpoint!.takesFields)(data, request)
}

function hasOwnSchema ({ request, statusCode }: FastifyReply): boolean {
  return responseFor(routeOf(request).responses, statusCode)?.isBare === false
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

  for (source: object, isPartial: boolean): Check {
    const checks = getOrInsert(this.#checks, source, () => [])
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
