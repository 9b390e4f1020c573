import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import type { DocsOptions } from '../../types/versioning.js'
import { jsendTransformObject } from '../openapi/transform-object.js'
import { MissingPeer } from '../options/misuse.js'
import { rememberScope } from '../options/route-scope.js'
import { dropOtherMethods, versionTransform } from './docs-transform.js'
import { listMediaTypeFirst } from './media-type.js'
import type { Routing } from './routing.js'
import { SharedSchemas } from './shared-schemas.js'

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
