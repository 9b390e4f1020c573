import type { Format, FormatContext } from '../../types/format.js'
import { kDescribesFaults, kFaults, kListsFaults, kRefusesAlike } from '../core/symbols.js'
import { reasonPhrase } from '../http/semantics.js'
import type { SchemaNode } from '../schema/node.js'
import { pointerFragment } from '../schema/references.js'
import {
  codedError, codedFail, codedFailSchema, codeFor, FAILED_VALIDATION, withAnyCode, type CodedSchema
} from './codes.js'
import type { SentFault } from './format.js'

const PROBLEM_TYPE = 'application/problem+json'

/**
 * Successes bare, and all else as the problem details of RFC 9457.
 *
 * @example
 * app.register(jsendPlugin, { format: problemFormat })
 */
export const problemFormat: Format = {
  ...{ [kListsFaults]: true, [kRefusesAlike]: true },
  contentType: { fail: PROBLEM_TYPE, error: PROBLEM_TYPE },

  success: data => data,

  fail (data, context) {
    const faults: SentFault[] | undefined = Object(data)[kFaults]
    const members = faults ? listed(faults, context) : codedFail(data, context)
    return problem(context.statusCode, members)
  },

  error: ({ message, data }, { statusCode }) =>
    problem(statusCode, { detail: message, ...codedError(data, statusCode) }),

  schemas: {
    success: data => data,
    fail: data => kDescribesFaults in data
      ? faultsSchema()
      : codedSchema(codedFailSchema(data as SchemaNode)),
    error: data => codedSchema(withAnyCode(data))
  }
}

/** Under the type `about:blank`, the title is the status's own phrase (RFC 9457, section 4.2.1). */
function problem (status: number, members: object): object {
  return { type: 'about:blank', title: reasonPhrase(status), status, ...members }
}

/** For a request that broke its schema, or whose body was refused. */
function listed (faults: SentFault[], { statusCode, validation }: FormatContext): object {
  const errors = faults.map(({ part, path, key, code, message }) => ({
    detail: message,
    code,
    ...part === 'body'
      ? { pointer: pointerFragment(path) }
      : { parameter: key ?? (path.join('.') || part) }
  }))
  return validation
    ? { detail: FAILED_VALIDATION.message, code: FAILED_VALIDATION.code, errors }
    : { detail: faults[0]!.message, code: codeFor(statusCode), errors }
}

function codedSchema ({ code, data, hasData }: CodedSchema): object {
  return problemSchema({ code, data }, hasData ? ['data'] : [])
}

function faultsSchema (): object {
  const fault = {
    type: 'object',
    required: ['detail', 'code'],
    properties: {
      detail: { type: 'string' },
      code: { type: 'string' },
      pointer: { type: 'string', description: 'Where in the body, as a JSON Pointer: `#/name`.' },
      parameter: { type: 'string', description: 'The name of a parameter or a header.' }
    }
  }
  return problemSchema({ code: { type: 'string' }, errors: { type: 'array', items: fault } }, ['errors'])
}

function problemSchema (extensions: object, required: string[]): object {
  return {
    type: 'object',
    required: ['type', 'title', 'status', 'code', ...required],
    properties: {
      type: { type: 'string', format: 'uri-reference' },
      title: { type: 'string' },
      status: { type: 'integer' },
      detail: { type: 'string' },
      ...extensions
    }
  }
}
