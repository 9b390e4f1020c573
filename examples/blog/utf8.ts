import { isUtf8 } from 'node:buffer'
import type { FastifyInstance } from 'fastify'
import { JSendFail } from 'fastify-jsend'

/** Fastify's own parser would store a Windows-1252 `é` as a replacement character. */
export function refuseOtherEncodings (app: FastifyInstance): void {
  const parseJson = app.getDefaultJsonParser('error', 'error')
  app.addContentTypeParser<Buffer>('application/json', { parseAs: 'buffer' }, (request, bytes, done) => {
    // UTF-16 can pass for UTF-8, but it has NUL bytes, and JSON has none.
    if (isUtf8(bytes) && !bytes.includes(0)) parseJson(request, bytes.toString(), done)
    else done(new JSendFail({ body: 'must be in the UTF-8 encoding' }))
  })
}
