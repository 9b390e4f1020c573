import { Type } from '@sinclair/typebox'
import { adaptBody } from 'fastify-jsend/versioning'
import { Draft } from './requests.js'

const { subtitle, ...unchanged } = Draft.properties
const DraftV3 = Type.Object({ ...unchanged, tagline: subtitle }, { additionalProperties: false })
const toV2 = ({ tagline, ...rest }: { tagline?: string }): object => ({ ...rest, subtitle: tagline })

/** `subtitle` is now `tagline`: in requests by these adapters, and in answers by `Post`. */
export const v3 = [
  adaptBody('POST /posts', DraftV3, toV2), adaptBody('PATCH /posts/:id', Type.Partial(DraftV3), toV2)
]
