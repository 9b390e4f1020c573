import createError from '@fastify/error'

// Mistakes of the programmer. At start-up they stop it; in a request they are a masked 500.

export const UnknownOption = createError<[owner: string, option: string, known: string]>(
  'FST_JSEND_UNKNOWN_OPTION', "%s: unknown option '%s'. The options are: %s", 500, TypeError
)

export const InvalidOption = createError<[owner: string, option: string, rule: string, got: string]>(
  'FST_JSEND_INVALID_OPTION', "%s: option '%s' must be %s, got %s", 500, TypeError
)

export const InvalidEntity = createError<[owner: string, why: string]>(
  'FST_JSEND_INVALID_ENTITY', '%s: %s', 500, TypeError
)

export const InvalidApi = createError<[owner: string, why: string]>(
  'FST_JSEND_INVALID_API', '%s: %s', 500, TypeError
)

export const MissingEntity = createError<[owner: string, why: string]>(
  'FST_JSEND_MISSING_ENTITY', '%s: %s', 500, TypeError
)

export const CannotPresent = createError<[path: string, why: string]>(
  'FST_JSEND_CANNOT_PRESENT', 'Cannot present %s: %s', 500, TypeError
)

export const CannotReadBody = createError<[why: string]>(
  'FST_JSEND_CANNOT_READ_BODY', 'Cannot read the body: %s'
)

// No mistake, and so no 5xx. The status is nginx's for a client that has closed its connection.
export const ClientLeft = createError(
  'FST_JSEND_CLIENT_LEFT', 'The client left before its relations were loaded', 499
)

export const WrongOutput = createError<[route: string, why: string]>(
  'FST_JSEND_WRONG_OUTPUT', 'checkOutput: the answer of %s is not as documented: %s'
)

export const NeedsEnvelopes = createError<[owner: string]>(
  'FST_JSEND_NEEDS_ENVELOPES',
  '%s needs a route that answers in envelopes: register jsendPlugin, and do not opt the route out'
)

export const UnsupportedFastify = createError<[version: string, name: string]>(
  'FST_JSEND_UNSUPPORTED_FASTIFY',
  "fastify-jsend cannot run on Fastify %s, which does not keep its '%s' where the plugin reads it. " +
    'Update fastify-jsend, or go back to an earlier Fastify'
)

export const MissingPeer = createError<[owner: string, name: string, name: string]>(
  'FST_JSEND_MISSING_PEER', '%s: cannot load %s. Install it with: npm install %s'
)

export const ServerClosing = createError('FST_JSEND_SERVER_CLOSING', 'The server is closing', 503)

export const StreamTimeout = createError<[ms: number]>(
  'FST_JSEND_STREAM_TIMEOUT', 'The stream took longer than its handlerTimeout of %s ms', 503
)

export const CannotPage = createError<[why: string]>('FST_JSEND_CANNOT_PAGE', 'Cannot page: %s')

export const CannotCacheStream = createError(
  'FST_JSEND_CANNOT_CACHE', 'reply.cache cannot store a streamOf. Use listOf, or leave the cache out'
)

export const CannotInvalidate = createError<[why: string]>(
  'FST_JSEND_CANNOT_INVALIDATE', 'invalidateCache: %s'
)

export const CannotAdapt = createError<[route: string, version: string, why: string]>(
  'FST_JSEND_CANNOT_ADAPT', 'adaptBody: for %s in %s, %s'
)

export const CannotVersion = createError<[why: string]>(
  'FST_JSEND_CANNOT_VERSION', 'versioningPlugin: %s'
)
