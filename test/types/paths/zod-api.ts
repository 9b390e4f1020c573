// Zod's inputs are not its outputs: a client sends the one, and gets the other.
import { z } from 'zod'
import { defineApi, defineFail, endpoint } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { pageOf } from 'fastify-jsend/pagination'

const Tag = entity<{ name: string, color: 'red' | 'blue' }>('Tag')
  .expose({ name: z.string(), color: z.enum(['red', 'blue']) })
const Taken = defineFail('TAKEN', { statusCode: 409, data: z.object({ name: z.string() }) })

export const api = defineApi({
  'GET /tags': endpoint({
    schema: { querystring: z.object({ least: z.coerce.number().default(0), q: z.string().optional() }) },
    present: pageOf(Tag)
  }),
  'PUT /tags/:id': endpoint({
    schema: {
      params: z.object({ id: z.coerce.number() }),
      body: z.object({
        name: z.string().transform(name => name.length),
        color: z.enum(['red', 'blue']).default('red'),
        parts: z.array(z.object({ size: z.coerce.number(), note: z.string().nullable() }))
      })
    },
    present: Tag,
    fails: [Taken]
  })
})
