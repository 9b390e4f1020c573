import type { FastifyInstance } from 'fastify'
import { httpError } from '../errors/describe.js'
import { extendVary } from '../http/negotiation.js'
import { sendWhole } from '../reply/send.js'
import { settingsOf } from '../options/settings.js'
import type { Strategy } from './strategies/strategy.js'
import type { Versions } from './versions.js'

/** Refuses or labels each request to a versioned route, before the version's own hooks run. */
export function addVersionHooks (api: FastifyInstance, { all }: Versions, strategy: Strategy): void {
  const { refusalStatus, inPath, vary } = strategy
  const versions = all.map(({ name }) => name)
  const message = `The request must name one of these API versions: ${versions.join(', ')}`

  api.decorateRequest('apiVersion', undefined)
  api.addHook('onRequest', (request, reply, done) => {
    const version = strategy.select(request.raw)
    if (version === undefined) {
      const refusal = httpError(settingsOf(reply), refusalStatus, message, { versions })
      sendWhole(reply.code(refusalStatus), refusal)
      return
    }
    request.apiVersion = version.name
    if (inPath) delete (request.params as Record<string, string>)[inPath.parameter]
    if (version.headers) reply.headers(version.headers)
    done()
  })

  if (vary === undefined) return
  // Late, since a handler that sets Vary replaces what was there.
  api.addHook('onSend', (_request, reply, _payload, done) => {
    extendVary(reply, vary)
    done()
  })
}
