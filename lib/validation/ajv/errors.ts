// Reads single faults in Ajv's shape, which TypeBox's compilers use too.
import type { SchemaNode } from '../../schema/node.js'
import type { Reported } from '../fault.js'

export interface AjvFault extends Reported {
  keyword?: string
  instancePath?: string
  schemaPath?: string
  params?: Reported & { errors?: AjvFault[] }
}

export function isUnionFault ({ keyword, message }: AjvFault): boolean {
  return keyword === 'anyOf' || keyword === 'oneOf' || message === 'Expected union value'
}

/** Ajv ends a union's `schemaPath` with its keyword, and TypeBox does not. */
export function isFromAjv (union: AjvFault): boolean {
  return union.schemaPath?.endsWith('Of') === true
}

export function isInBranch ({ schemaPath = '' }: AjvFault): boolean {
  return /\/(?:any|one)Of\/\d/.test(schemaPath)
}

export function missingOf ({ params = {} }: AjvFault): string[] | undefined {
  return namesIn(params.missingProperty ?? params.requiredProperties)
}

export function surplusOf ({ params = {} }: AjvFault): string[] | undefined {
  return namesIn(params.additionalProperty ?? params.additionalProperties ??
    params.unevaluatedProperty ?? params.propertyName ?? params.propertyNames)
}

/** Whether this schema has the very rule that a fault says is broken. */
export function hasRule (schema: SchemaNode, fault: AjvFault): boolean {
  const { keyword = '', params = {} } = fault
  const rule = schema[keyword]
  if (rule === undefined) return false
  if (keyword === 'required') return missingOf(fault)!.every(name => [rule].flat().includes(name))
  if (keyword === 'additionalProperties') {
    return rule !== true &&
      surplusOf(fault)!.every(name => !Object.hasOwn(schema.properties ?? {}, name))
  }
  const quoted = params[keyword] ?? params.limit ?? params.allowedValues ?? params.allowedValue
  return quoted === undefined || String(quoted) === String(rule)
}

function namesIn (names: unknown): string[] | undefined {
  return names === undefined || Array.isArray(names) ? names : [names as string]
}
