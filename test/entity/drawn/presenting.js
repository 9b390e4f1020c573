// The first property: a named entity gives back exactly the value, without its secrets.
import { inspect, isDeepStrictEqual } from 'node:util'
import { entity } from 'fastify-jsend/entity'

const show = value => inspect(value, { depth: null, breakLength: Infinity, compact: true })

/** Says what is wrong with the first case that fails, if any does. */
export function presentingFault (cases) {
  for (const { spec, model, clean } of cases) {
    try {
      const got = entity('Drawn').expose('v', spec).represent({ v: model }).v
      if (!isDeepStrictEqual(got, clean)) return `got ${show(got)}`
    } catch (error) {
      return `threw ${error.message}`
    }
  }
}
