// How a route answers: each entry has the form for plain Fastify, then the form with the plugin.
// Text that starts with SECRET may leave only if plain Fastify sends it too. MASKED never may.
import { Readable } from 'node:stream'
import { error, fail, JSendFail, rawJson, success } from 'fastify-jsend'
import { errorWith, throwing } from '../helpers.js'

const both = way => [way, way]
const blank = data => Array.isArray(data) ? [] : { id: 0 }
const upstream = () => errorWith('MASKED upstream', {
  statusCode: 401, headers: { date: 'today', 'set-cookie': 'MASKED=1', 'content-encoding': 'br' }
})

// After a timeout the reply is no longer the handler's, and no plugin could undo what it sets.
const unlessLate = (reply, headers) => reply.request.signal?.aborted ? reply : reply.headers(headers)
const describeBody = reply =>
  unlessLate(reply, { 'content-encoding': 'gzip', 'cache-control': 'max-age=60', etag: '"MASKED"' })

/** Those that send `data`, to which an entity may be applied. */
export const DATA_WAYS = {
  return: both((_reply, data) => data),
  send: both((reply, data) => reply.send(data)),
  callback: both((reply, data) => {
    setImmediate(() => reply.send(data))
    return reply
  }),
  success: [(reply, data) => reply.send(data), (reply, data) => reply.success(data)],
  'success value': [(_reply, data) => data, (_reply, data) => success(data)]
}

export const WAYS = {
  ...DATA_WAYS,
  'send at 409': both((reply, data) => reply.code(409).send(data)),
  fail: [(reply, data) => reply.code(409).send(data), (reply, data) => reply.code(409).fail(data)],
  'fail value': [
    (reply, data) => reply.code(409).send(data), (reply, data) => reply.code(409).send(fail(data))
  ],
  'fail text': [reply => reply.code(404).send('No'), reply => reply.code(404).fail('No')],
  error: [reply => reply.code(502).send('Down'), reply => reply.code(502).error('Down')],
  'error value': [
    (reply, data) => reply.code(502).send(blank(data)), reply => reply.code(502).send(error('Down'))
  ],
  rawJson: [(_, data) => blank(data), (_, data) => rawJson(JSON.stringify(blank(data)))],
  text: both(() => 'Text'),
  nothing: both(reply => reply.send()),
  'no content': both(reply => reply.code(204).send()),
  'not found': both(reply => reply.callNotFound()),
  stream: both(reply =>
    unlessLate(reply, { 'content-type': 'text/csv' }).send(Readable.from(['a', 'b']))),
  'broken stream': both(reply => describeBody(reply)
    .send(new Readable({ read () { this.destroy(new Error('MASKED stream')) } }))),
  throw: both(() => { throw new Error('MASKED error') }),
  'throw 403': both(() => { throw errorWith('No', { statusCode: 403 }) }),
  'throw fail': [throwing(errorWith('No', { statusCode: 400 })), throwing(new JSendFail({ a: 'b' }))],
  'throw object': both(() => { throw Object.assign(Object.create(null), { id: 0, is: 'MASKED' }) }),
  'throw upstream': both(() => { throw upstream() }),
  'throw after headers': both(reply => {
    describeBody(reply)
    throw new Error('MASKED error')
  }),
  'error as success': [
    reply => reply.send(errorWith('MASKED error', { id: 0, table: 'MASKED' })),
    reply => reply.success(errorWith('MASKED error', { id: 0, table: 'MASKED' }))
  ]
}

/** What an error handler or a rescuer does. */
export const RECOVERIES = {
  send: both((_error, reply, data) => reply.code(409).send(data)),
  return: both((_error, reply, data) => reply.code(409) && data),
  text: [(_, reply) => reply.code(504).send('Later'), (_, reply) => reply.code(504).error('Later')],
  value: [
    (_, reply, data) => reply.code(504) && blank(data), (_, reply) => reply.code(504) && error('Later')
  ],
  rethrow: both(thrown => { throw thrown }),
  'send the error': both((thrown, reply) => reply.send(thrown)),
  'throw another': both(() => { throw new Error('MASKED replacement') })
}
