import type { FastifyInstance, FastifyRequest } from 'fastify'
import { hideFromSchema } from '../context/query-parameters.js'
import { settingsOf } from '../context/settings.js'
import { kApiVersion } from '../core/symbols.js'
import { httpError } from '../errors/describe.js'
import { exposeToBrowsers, extendVary } from '../http/negotiation.js'
import { sendRendered } from '../reply/send.js'
import type { Routing } from './routing.js'
import type { Strategy } from './strategies.js'
import type { Version } from './versions.js'

type WithVersion = FastifyRequest & { [kApiVersion]?: string | undefined }
type Marks = Record<symbol, unknown>

const LIFECYCLE_HEADERS = ['Deprecation', 'Sunset']

/** Refuses or labels each request to a versioned route, before the version's own hooks run. */
export function addVersionHooks (api: FastifyInstance, routing: Routing): void {
  const { versions: { all }, strategy, kVersioned } = routing
  const { refusalStatus, documentedAs, vary } = strategy
  const versions = all.map(({ name }) => name)
  const message = `The request must name one of these API versions: ${versions.join(', ')}`

  // A getter, so that the hooks above the plugin have it too.
  api.decorateRequest('apiVersion', {
    getter (this: WithVersion) { return this[kApiVersion] ?? strategy.select(this.raw)?.name },
    setter (this: WithVersion, name: string | undefined) { this[kApiVersion] = name }
  })
  api.addHook('onRequest', (request, reply, done) => {
    if (vary !== undefined) (request.raw as object as Marks)[kVersioned] = true
    const version = takeVersion(request, strategy)
    if (version === undefined) {
      const refusal = httpError(settingsOf(reply), refusalStatus, message, { versions })
      sendRendered(reply.code(refusalStatus), refusal)
      return
    }
    request.apiVersion = version.name
    if (documentedAs?.part === 'querystring') hideFromSchema(request, 'apiver', documentedAs.name)
    if (version.headers) reply.headers(version.headers)
    done()
  })

  if (!all.some(version => version.headers)) return
  // Late, since a CORS plugin replaces the list.
  api.addHook('onSend', (_request, reply, _payload, done) => {
    const sent = LIFECYCLE_HEADERS.filter(name => reply.hasHeader(name))
    if (sent.length > 0) exposeToBrowsers(reply, sent)
    done()
  })
}

/** At the root, since the 404 of a route that only another version has depends on the header too. */
export function addVaryHook (root: FastifyInstance, { strategy: { vary }, kVersioned }: Routing): void {
  if (vary === undefined) return
  // Late, since a handler that sets Vary replaces what was there.
  root.addHook('onSend', (request, reply, _payload, done) => {
    if ((request.raw as object as Marks)[kVersioned]) extendVary(reply, vary)
    done()
  })
}

function takeVersion (request: FastifyRequest, { select, inPath }: Strategy): Version | undefined {
  const version = select(request.raw)
  if (!inPath) return version
  // The route was chosen by our reading of the URL, which must be the router's.
  const params = request.params as Record<string, string>
  const named = inPath.named(String(params[inPath.parameter]))
  delete params[inPath.parameter]
  return named === version ? version : undefined
}
