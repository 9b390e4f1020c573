import type { FastifyInstance, FastifyPluginAsync, FastifySchema, RouteOptions } from 'fastify'
import type { DocsOptions } from '../../types/versioning.js'
import { rememberScope, scopeOf } from '../context/settings.js'
import { MissingPeer } from '../core/error-codes.js'
import { isAnyJsonType } from '../http/semantics.js'
import { Components, type Document } from '../openapi/components.js'
import { jsendTransformObject } from '../openapi/transform-object.js'
import { jsendTransform } from '../openapi/transform.js'
import { distinct, isNode, type SchemaNode } from '../schema/node.js'
import { ancestryOf, follow, type GetShared, type Located } from '../schema/references.js'
import type { VersionedRoute } from './routes.js'
import type { Routing } from './routing.js'
import type { Version } from './versions.js'

type Plugin = FastifyPluginAsync<Record<string, unknown>>

/** Gives each version its own OpenAPI document and Swagger UI. */
export async function addDocs (
  scope: FastifyInstance, docs: DocsOptions, routing: Routing
): Promise<void> {
  const swagger = await loadPeer('@fastify/swagger')
  const swaggerUi = await loadPeer('@fastify/swagger-ui')

  const shared = new SharedSchemas(scope)
  scope.addHook('onRoute', rememberScope)
  scope.addHook('onRoute', function () { shared.note(this) })

  for (const version of routing.versions.all) {
    const accept = routing.strategy.acceptFor?.(version)
    const decorator = `swagger ${version.name}`
    const { title = 'API', description, ...info } = docs.openapi?.info ?? {}
    const notes = [description, accept && `Send \`Accept: ${accept}\` to reach this version.`]

    await scope.register(swagger, {
      decorator,
      openapi: {
        ...structuredClone(docs.openapi),
        info: { ...info, title, description: notes.filter(Boolean).join('\n\n'), version: version.name }
      },
      transform: versionTransform(version, routing, shared, docs.transform),
      transformObject: (input: { openapiObject: object }) => {
        dropOtherMethods(input.openapiObject)
        const openapiObject = docs.transformObject?.(input) ?? input.openapiObject
        const document = jsendTransformObject({ openapiObject })
        // Last, so that the copies refer to the shared envelopes too.
        if (accept !== undefined) listMediaTypeFirst(document, accept)
        return document
      }
    })
    scope.register(async ui => {
      // Swagger UI reads the document from `swagger()`.
      ui.decorate('swagger', Reflect.get(scope, decorator))
      ui.register(swaggerUi, {
        routePrefix: `${docs.routePrefix.replace(/\/$/, '')}/${version.name}`,
        uiConfig: accept === undefined ? {} : { requestInterceptor: sendingAccept(accept) }
      })
    })
  }
}

// Swagger UI copies the function's source into its page, so it cannot close over the value.
function sendingAccept (accept: string): unknown {
  const body = `if (!request.loadSpec) request.headers.accept = ${JSON.stringify(accept)}
    return request`
  // eslint-disable-next-line no-new-func
  return new Function('request', body)
}

/** By a name that bundlers do not follow: the peer may be absent, and Swagger UI reads its own files. */
async function loadPeer (name: string): Promise<Plugin> {
  try {
    return (await import(/* webpackIgnore: true */ name)).default
  } catch (cause) {
    throw Object.assign(new MissingPeer('versioningPlugin, docs', name, name), { cause })
  }
}

// One route can have several methods, which Swagger shows or hides together.
const SHOWN_METHODS = 'x-jsend-methods'

interface Input {
  schema: FastifySchema
  url: string
  route: RouteOptions
  openapiObject: object
}

/** A `transform` that shows the routes a version answers with, own and inherited. */
function versionTransform (
  version: Version, routing: Routing, shared: SharedSchemas, transform: DocsOptions['transform']
): (input: Input) => { schema: object, url: string } {
  const { inPath, documentedAs } = routing.strategy

  return input => {
    const versioned = input.route.constraints?.[routing.constraint] as VersionedRoute | undefined
    const methods = versioned === undefined ? [] : shownMethods(versioned, version, routing)
    if (methods.length === 0) return { schema: { hide: true }, url: input.url }

    const ownUrl = inPath ? input.url.replace(`:${inPath.parameter}`, version.name) : input.url
    const [adapter] = methods.flatMap(method => routing.adapters.chainFor(versioned!, method, version))
    const shown = adapter ? { ...input.schema, body: adapter.schema } : input.schema
    const route = { ...input.route, url: ownUrl, ...adapter && { schema: shown } }
    const own = { ...input, schema: shown, url: ownUrl, route }
    Components.of(input.openapiObject as Document).version = routing.apiVersions.get(version.name)
    const { schema, url } = jsendTransform({ ...own, ...transform?.(own) })
    const result: SchemaNode =
      { ...shared.resolve(schema, scopeOf(input.route)!), [SHOWN_METHODS]: methods }
    if (version.headers?.deprecation !== undefined) result.deprecated = true
    if (documentedAs !== undefined) {
      const { part, name } = documentedAs
      result[part] = withParameter(result[part] as SchemaNode | undefined, name, version.name)
    }
    return { schema: result, url }
  }
}

/** A document has room for one route of a method and path: the one for all hosts, or the nearest. */
function shownMethods (versioned: VersionedRoute, version: Version, { routes }: Routing): string[] {
  return versioned.methods.filter(method => {
    const own = routes.routesAt(versioned.path, version, method)
    const shown = own.find(route => !route.isConstrained) ?? own[0]
    // Not `shown` alone: `/items` and `/items/` may be two routes.
    return own.includes(versioned) &&
      versioned.version === shown!.version && versioned.isConstrained === shown!.isConstrained
  })
}

function dropOtherMethods (document: object): void {
  const { paths } = document as { paths: Record<string, Record<string, SchemaNode>> }
  for (const operations of Object.values(paths)) {
    for (const [method, { [SHOWN_METHODS]: shown, ...operation }] of Object.entries(operations)) {
      // A path that the app wrote itself may also hold a `summary` or `parameters`.
      if (!Array.isArray(shown)) continue
      if (shown.includes(method.toUpperCase())) operations[method] = operation
      else delete operations[method]
    }
  }
}

function withParameter (schema: SchemaNode | undefined, name: string, value: string): SchemaNode {
  const added = {
    type: 'object',
    required: [name],
    properties: { [name]: { type: 'string', enum: [value], default: value } }
  }
  return schema === undefined ? added : { allOf: [schema, added] }
}

/**
 * Swagger keeps one shared schema for each `$id`, but two versions may each have their own `User`.
 * If any do, the schemas that were added inside the versions are written out where they are used.
 */
class SharedSchemas {
  readonly #scopes = new Set<FastifyInstance>()
  #hasRivals: boolean | undefined

  constructor (private readonly above: FastifyInstance) {}

  note (scope: FastifyInstance): void {
    this.#scopes.add(scope)
  }

  /** A route's schema, as its own scope resolves it. */
  resolve (schema: object, scope: FastifyInstance): object {
    this.#hasRivals ??= this.#findRivals()
    const getShared: GetShared = id => this.above.getSchema(id) ? undefined : scope.getSchema(id)
    return this.#hasRivals ? withSharedInline(schema, getShared) : schema
  }

  #findRivals (): boolean {
    const all = [...this.#scopes].flatMap(scope => Object.entries(scope.getSchemas()))
    const byId = new Map(all)
    return all.some(([id, schema]) => byId.get(id) !== schema)
  }
}

function withSharedInline (root: object, getShared: GetShared): object {
  /** `open` holds the shared schemas that are being written out. */
  function write (value: unknown, parent: Located | undefined, open: SchemaNode[]): unknown {
    if (Array.isArray(value)) return value.map(item => write(item, parent, open))
    if (!isNode(value) || Object.getPrototypeOf(value) !== Object.prototype) return value

    const located = { schema: value, parent }
    const parts = Object.entries(value).map(([key, part]) => [key, write(part, located, open)])
    const copy: SchemaNode = { ...value, ...Object.fromEntries(parts) }
    const target = follow(located, getShared)
    if (target === undefined || ancestryOf(target).at(-1)!.schema === root) return copy

    const { $ref, ...beside } = copy
    // A schema that holds itself cannot be written out, so it says nothing from there on.
    if (open.includes(target.schema)) return beside
    const { $id, ...own } = write(target.schema, target.parent, [...open, target.schema]) as SchemaNode
    return { ...own, ...beside }
  }
  return write(root, undefined, []) as object
}

interface Media { schema?: object }
interface Response { content?: Record<string, Media> }
interface Operation { responses?: Record<string, Response> }
interface MediaDocument { paths: Record<string, Record<string, Operation>> }

/**
 * Lists a version's media type first in each JSON response. OpenAPI ignores a parameter named
 * Accept, so generators take that header from there. Refusals get it too, since they are all the
 * JSON that a 204 or a download has. Other responses stay, or a client would parse them as JSON.
 */
function listMediaTypeFirst (document: object, mediaType: string): void {
  const responses = Object.values((document as MediaDocument).paths)
    .flatMap(path => Object.values(path))
    .flatMap(operation => Object.values(operation.responses ?? {}))
  for (const response of responses) {
    const { content = {} } = response
    const json = Object.entries(content).filter(([type]) => isAnyJsonType(type)).map(([, it]) => it)
    if (json.length > 0) response.content = { [mediaType]: merge(json), ...content }
  }
}

/** A copy, since YAML would write a shared object as an alias, and parsers limit those. */
function merge (media: Media[]): Media {
  const anyOf = distinct(media.map(({ schema = {} }) => schema))
  return JSON.parse(JSON.stringify(anyOf.length === 1 ? media[0] : { schema: { anyOf } }))
}
