import { Type } from '@sinclair/typebox'
import type { TSchema } from '@sinclair/typebox'
import { adaptBody } from 'fastify-jsend/versioning'
import type { StaticOf, VersioningOptions } from 'fastify-jsend/versioning'

const Draft = Type.Object({ title: Type.String() })

export const adapt = [adaptBody('POST /', Draft, body => body.title)]
export const adaptDraft = (convert: Parameters<typeof adaptBody<typeof Draft>>[2]) => convert
export const adaptOne = adaptBody<typeof Draft>
export const adaptAny = <Schema extends TSchema>(schema: Schema) => adaptBody<Schema>
export const adapting = <Schema extends TSchema>(schema: Schema) =>
  (convert: (body: StaticOf<Schema>) => unknown) => adaptBody('PUT /', schema, convert)
export const bound = adaptBody.bind(undefined)
export const parts = ({ versions, docs }: VersioningOptions) =>
  [versions[0], versions[0]?.routes, docs?.transform] as const
