// Holds answers to an OpenAPI document, as its version reads a schema.
import Ajv from 'ajv'
import Ajv2020 from 'ajv/dist/2020.js'

const MAPS = ['properties', 'patternProperties', '$defs', 'definitions', 'dependentSchemas']
const HOLDERS = [
  'items', 'prefixItems', 'additionalProperties', 'unevaluatedProperties', 'unevaluatedItems',
  'propertyNames', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'
]

/** Changes each schema in place, the inner ones first. */
function visit (schema, change) {
  if (typeof schema !== 'object') return
  const children = [
    ...MAPS.flatMap(keyword => Object.values(schema[keyword] ?? {})),
    ...HOLDERS.flatMap(keyword => schema[keyword] ?? [])
  ]
  for (const child of children) visit(child, change)
  change(schema)
}

/** Rewrites what OpenAPI 3.0.3's Schema Object means otherwise than JSON Schema's draft 7. */
function from30 (schema) {
  if (schema.$ref) for (const key of Object.keys(schema)) if (key !== '$ref') delete schema[key]
  if (schema.nullable && schema.type) schema.type = [schema.type, 'null']
  delete schema.nullable
  for (const [flag, bound] of [['exclusiveMinimum', 'minimum'], ['exclusiveMaximum', 'maximum']]) {
    if (schema[flag] === true) schema[flag] = schema[bound]
    else delete schema[flag]
  }
}

/** Ajv obeys `nullable` in every dialect, but in OpenAPI 3.1 it means nothing. */
function from31 (schema) {
  delete schema.nullable
}

/** Tools differ on whether a pattern has the `u` flag, so either reading will do. */
function regExp (pattern) {
  try {
    return new RegExp(pattern, 'u')
  } catch {
    return new RegExp(pattern)
  }
}

const OPTIONS = { strict: false, validateFormats: false, ownProperties: true }
const DIALECTS = { '3.0.3': [Ajv, from30], '3.1.0': [Ajv2020, from31] }
export const VERSIONS = Object.keys(DIALECTS)
// The document's validator does not look inside the schemas of 3.1.
const metaChecker = new Ajv2020(OPTIONS)

/** Gives `(path, answer) => what is wrong with it`, for the 200 of a GET. It changes the document. */
export function checkerOf ({ openapi, paths, components }) {
  const [Dialect, change] = DIALECTS[openapi]
  const answers = Object.values(paths).map(({ get }) => get.responses[200].content['application/json'])
  for (const schema of [...Object.values(components.schemas), ...answers.map(one => one.schema)]) {
    if (Dialect === Ajv2020) metaChecker.validateSchema(schema, true)
    visit(schema, change)
  }
  const code = { regExp, optimize: false }
  const ajv = new Dialect({ ...OPTIONS, code, meta: false, validateSchema: false })
  ajv.addSchema({ paths, components }, 'document')
  return (path, answer) => {
    const pointer = `/paths/${path.replaceAll('/', '~1')}/get/responses/200/content/application~1json`
    const validate = ajv.getSchema(`document#${pointer}/schema`)
    return validate(answer) ? undefined : ajv.errorsText(validate.errors)
  }
}
