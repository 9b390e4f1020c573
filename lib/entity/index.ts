import '../../types/fastify.js'
// So that an entity in a route's schema stops start-up, also right after an unawaited `register`.
import '../context/apps.js'

export { entity, listOf, oneOf } from './entity.js'
export { streamOf } from './stream/stream-of.js'
export type { Entity } from '../../types/entity.js'
export type { OutputOf } from '../../types/fields.js'
export type { Input, InputList } from '../../types/input.js'
export type { NamedEntity } from '../../types/named-entity.js'
export type { OneOf, OneOfFunction } from '../../types/one-of.js'
export type { Presenter, RunOptions, View } from '../../types/presenter.js'
export type { EntityList, EntityStream, FieldDocumentation } from '../../types/presenting.js'
export type { SchemaOf } from '../../types/schemas.js'
