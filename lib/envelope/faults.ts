/** One fault of a request, as a client may read it: reworded, bounded, and with no value in it. */
export interface SentFault {
  /** `body`, `querystring`, `params` or `headers`. */
  part: string
  /** The keys that lead from the part to the value. Empty if the part as a whole is at fault. */
  path: string[]
  /** Its key in the data of a `fail`, if another field has the same dotted path. */
  key?: string
  /** JSON Schema's keyword, or `custom`. */
  code: string
  message: string
  params: Record<string, unknown>
}

/** Holds the faults behind the data of a `fail`, for a format that lists them in its own way. */
export const kFaults = Symbol.for('fastify-jsend.faults')

/** On a format: it reads `kFaults`, and so needs every fault, and not only each field's first. */
export const kListsFaults = Symbol.for('fastify-jsend.listsFaults')

/** On the schema of the data of a validation `fail`, with a message or with details for each field. */
export const kDescribesFaults = Symbol.for('fastify-jsend.describesFaults')
