import '../types/fastify.js'

export { jsendPlugin, jsendPlugin as default } from './plugin.js'
export * from './envelope/index.js'
export { ErrorSchema, FailSchema, SuccessSchema } from './envelope/schemas.js'
export { JSendError, JSendFail } from './errors/classes.js'
export { jsendServerOptions } from './reply/server-options.js'

export type { Format, FormatContext } from '../types/format.js'
export type { JSendOptions, ValidationIssue } from '../types/options.js'
export type { EnvelopeSchema } from '../types/schemas.js'
export type { JSendTypeProvider } from '../types/type-provider.js'
