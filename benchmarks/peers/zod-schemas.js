// The schemas of the peers that use Zod. An object drops the keys that it does not name.
import { z } from 'zod'

export const Params = z.object({ id: z.coerce.number().int() })
export const Draft = z.object({ title: z.string().min(1), summary: z.string() })

const Post = z.object({
  id: z.int(),
  title: z.string(),
  subtitle: z.string().nullable(),
  summary: z.string(),
  views: z.int(),
  published: z.boolean(),
  createdAt: z.date(),
  author: z.object({ id: z.int(), name: z.string() })
})

export const [One, Many] = [Post, z.array(Post)]
  .map(data => z.object({ status: z.literal('success'), data }))

export const success = data => ({ status: 'success', data })
