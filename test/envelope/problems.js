import { STATUS_CODES } from 'node:http'
import Ajv from 'ajv'
import Ajv2020 from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'

export const PROBLEM = 'application/problem+json'

const isText = value => typeof value === 'string'
const STANDARD =
  { type: isText, title: isText, status: Number.isInteger, detail: isText, instance: isText }
const isFragment = addFormats(new Ajv()).compile({ type: 'string', format: 'json-pointer-uri-fragment' })

/** Holds a response to the rules of RFC 9457, and compares the members that those leave open. */
export function isProblem (t, response, statusCode, expected) {
  const problem = JSON.parse(response.body)
  const { type, title, status, ...members } = problem
  t.strictSame(
    [response.statusCode, response.headers['content-type'], members],
    [statusCode, `${PROBLEM}; charset=utf-8`, expected],
    JSON.stringify(expected)
  )
  t.strictSame([type, title, status], ['about:blank', STATUS_CODES[statusCode], statusCode])
  t.equal(Number(response.headers['content-length']), Buffer.byteLength(response.body))
  const breaksRule = ([name, value]) =>
    name in STANDARD ? !STANDARD[name](value) : !/^[a-z]\w{2,}$/i.test(name)
  t.strictSame(Object.entries(problem).filter(breaksRule), [], 'types and names of members')
  t.ok((problem.errors ?? []).every(error => 'parameter' in error || isFragment(error.pointer)))
}

/** Whether an operation of an OpenAPI 3 document has a response's media type, and admits its body. */
export function isDocumented (document, { responses }, { statusCode, headers, body }) {
  const { content } = responses[statusCode] ?? responses[`${String(statusCode)[0]}XX`]
  const media = content[headers['content-type'].split(';')[0]]
  const ajv = addFormats(new (document.openapi === '3.1.0' ? Ajv2020 : Ajv)({ strict: false }))
  return media !== undefined &&
    ajv.validate({ allOf: [media.schema], components: document.components }, JSON.parse(body))
}
