/** What an endpoint's options say, or its defaults. An option that is not given may be `undefined`. */
export interface Facts {
  /** Not `FastifySchema`: a client reads this too, and may lack a plugin's keys, such as `security`. */
  schema: object
  present: unknown
  /** The union of its `fails`. */
  fail: unknown
  statusCode: number | undefined
  fields: boolean | undefined
  /** Its `config.pagination`. */
  pagination: unknown
  /** What the defaults' `options` gives. */
  options: unknown
}
