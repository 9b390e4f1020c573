import { isAnyJsonType } from '../http/semantics.js'
import { distinct } from '../schema/keywords.js'

interface Media { schema?: object }
interface Response { content?: Record<string, Media> }
interface Document { paths: Record<string, Record<string, { responses?: Record<string, Response> }>> }

/**
 * Lists a version's media type first in each JSON response. OpenAPI ignores a parameter named
 * Accept, so generators take that header from there. Refusals get it too, since they are all the
 * JSON that a 204 or a download has. Other responses stay, or a client would parse them as JSON.
 */
export function listMediaTypeFirst (document: object, mediaType: string): void {
  const responses = Object.values((document as Document).paths)
    .flatMap(path => Object.values(path))
    .flatMap(operation => Object.values(operation.responses ?? {}))
  for (const response of responses) {
    const { content = {} } = response
    const json = Object.entries(content).filter(([type]) => isAnyJsonType(type)).map(([, it]) => it)
    if (json.length > 0) response.content = { [mediaType]: merge(json), ...content }
  }
}

/** A copy, since YAML would write a shared object as an alias, and parsers limit those. */
function merge (media: Media[]): Media {
  const anyOf = distinct(media.map(({ schema = {} }) => schema))
  return JSON.parse(JSON.stringify(anyOf.length === 1 ? media[0] : { schema: { anyOf } }))
}
