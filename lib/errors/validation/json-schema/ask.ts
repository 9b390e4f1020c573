import type { SchemaNode } from '../../../schema/node.js'
import { escapePointer } from '../../../schema/pointer.js'
import { hasReferences } from '../../../schema/references.js'
import { childrenOf, itemsOf, SchemaWalker } from '../../../schema/walker.js'
import { isLarge, MAX_BRANCH_FAULTS } from '../bounds.js'
import { valueAt } from '../fault.js'
import type { Subject } from '../fault.js'
import type { AjvFault } from './keywords.js'

// It is only given schemas without references, so it needs no shared ones.
const walker = new SchemaWalker(String)

/** What the route's own validator has against a value, under one branch of a union. */
export function faultsBy (branch: SchemaNode, value: unknown, subject: Subject): AjvFault[] {
  try {
    // A reference may not resolve from here. And without any, the schema bounds the depth.
    if (hasReferences(branch)) return []
    // Ajv, which Fastify too knows by `schemaEnv`, has listed the faults of every branch already.
    if ('schemaEnv' in validatorOf(branch, subject)) return []
    // A compiler lists all faults at once, and a large value may have millions. So its parts go
    // first, one by one, and the whole is validated only if they have few.
    const found: AjvFault[] = []
    if (isLarge(value)) collectFromParts(branch, value as object, '', subject, found)
    return found.length >= MAX_BRANCH_FAULTS ? found : validate(branch, value, subject)
  } catch {
    // The app's compiler may refuse a part of a schema, and the union's own message then stands.
    return []
  }
}

function collectFromParts (
  schema: SchemaNode, value: object, pointer: string, subject: Subject, found: AjvFault[]
): void {
  for (const located of walker.flatten([{ schema }])) {
    const schemasOf = (key: string | number): SchemaNode[] =>
      childrenOf(located, value, String(key)).map(child => child.schema)
        // The walker's stand-in for `false` cannot be compiled.
        .filter(child => !('false schema' in child))
    const isList = Array.isArray(value)
    const ofEachItem = isList && !itemsOf(located.schema).tuple ? schemasOf(0) : undefined

    for (const key of isList ? value.keys() : Object.keys(value)) {
      const part = valueAt(value, [key])
      const pointerOfPart = `${pointer}/${typeof key === 'number' ? key : escapePointer(key)}`
      for (const child of ofEachItem ?? schemasOf(key)) {
        if (found.length >= MAX_BRANCH_FAULTS) return
        if (isLarge(part)) collectFromParts(child, part as object, pointerOfPart, subject, found)
        else found.push(...validate(child, part, subject).map(it => under(pointerOfPart, it)))
      }
    }
  }
}

function validatorOf (schema: SchemaNode, { request, part }: Subject): (value: unknown) => unknown {
  return request.compileValidationSchema(schema, part as 'body')
}

function validate (schema: SchemaNode, value: unknown, subject: Subject): AjvFault[] {
  const result = validatorOf(schema, subject)(value)
  return Array.from(valueAt(result, ['error']) as Iterable<AjvFault> | undefined ?? [])
}

/** A fault of a part, with the path that it has in the whole. */
export function under (pointer: string, fault: AjvFault): AjvFault {
  return { ...fault, instancePath: pointer + fault.instancePath }
}
