import { getOrInsert } from '../../core/collections.js'
import { kExclusive } from '../../core/symbols.js'
import { itemsAt, possibleGroup, propertiesAt, type TargetOf } from '../group.js'
import { entriesOf, isNode, nodesOf, requiredOf, withAnyOf, without, type SchemaNode } from '../node.js'
import { follow, hasLocalReference } from '../references.js'
import { inDraft7 } from './draft7.js'
import { areExclusive, leavingKeysTo, refusesKeys, withoutRulesOnUnsentKeys } from './loosen.js'

interface PortableOptions {
  /** What references stand for. By default, the schema's own `definitions` are read. */
  targets?: { get: TargetOf }
  /** For a reader of draft 2020: `unevaluatedProperties` stays where it is true as it stands. */
  keepsUnevaluated?: boolean
}

// Of targets written out inside each other. Deeper down, a value is left unchecked.
const MAX_INLINED = 3

/** A schema as draft 7 JSON Schema that admits what the entities' filter sends by it. */
export function portable (schema: SchemaNode, options: PortableOptions = {}): SchemaNode {
  const get: TargetOf = $ref =>
    hasLocalReference({ $ref }) ? follow({ schema: { $ref }, parent: { schema } })?.schema : undefined
  return new Loosener({ targets: { get }, ...options }).loosen(inDraft7(schema), [])
}

class Loosener {
  readonly #respelled = new Map<string, SchemaNode | undefined>()
  #inlined = 0

  constructor (private readonly options: PortableOptions & { targets: object }) {}

  /** `around` is the other schemas that may apply to the same value. */
  loosen (given: SchemaNode, around: SchemaNode[]): SchemaNode {
    const schema = withoutRulesOnUnsentKeys(given, around, this.#targetOf)
    const parts = this.#groupOf(schema).slice(1)
    const others = [...around, ...parts]
    const own = this.#withUnevaluated(
      { ...schema, ...this.#children(schema, others), ...this.#parts(schema, around) }, around, parts)
    const shared = refusesKeys(own) ? leavingKeysTo(others, own) : own
    return this.#withTarget(this.#withUnion(shared, schema, around), schema, around)
  }

  readonly #targetOf: TargetOf = $ref => getOrInsert(this.#respelled, $ref, () => {
    const target = this.options.targets.get($ref)
    return target && inDraft7(target)
  })

  #groupOf (...schemas: unknown[]): SchemaNode[] {
    return possibleGroup(schemas, this.#targetOf)
  }

  #loosenAny (schema: unknown, around: SchemaNode[]): unknown {
    return isNode(schema) ? this.loosen(schema, around) : schema
  }

  /** The loosened schemas that apply to the same value as this one. */
  #parts (schema: SchemaNode, around: SchemaNode[]): SchemaNode {
    const besideAllBut = (...keywords: string[]): SchemaNode[] =>
      [...around, ...this.#groupOf(without(schema, ...keywords))]
    const parts: Record<string, unknown> = {}
    for (const keyword of ['anyOf', 'oneOf'] as const) {
      if (schema[keyword] === undefined) continue
      const beside = besideAllBut(keyword)
      parts[keyword] = schema[keyword].map(branch => this.#loosenAny(branch, beside))
    }
    for (const arm of ['then', 'else'].filter(keyword => keyword in schema)) {
      parts[arm] = this.#loosenAny(schema[arm], besideAllBut('then', 'else'))
    }
    if (schema.allOf !== undefined) {
      parts.allOf = schema.allOf.map((member, index, all) => this.#loosenAny(member,
        [...besideAllBut('allOf'), ...this.#groupOf(...all.toSpliced(index, 1))]))
    }
    return {
      ...parts,
      ...mapNamed(schema, 'dependencies', rule => this.#loosenAny(rule, besideAllBut('dependencies')))
    }
  }

  /** The loosened schemas of this one's properties, items and definitions. */
  #children (schema: SchemaNode, others: SchemaNode[]): SchemaNode {
    const loosen = (child: unknown, rivals: unknown[]): unknown =>
      this.#loosenAny(child, this.#groupOf(...rivals.filter(rival => rival !== child)))
    const valuesOf = (group: SchemaNode[]): unknown[] => group.flatMap(one => [
      one.additionalProperties,
      ...['properties', 'patternProperties'].flatMap(keyword => Object.values(one[keyword] ?? {}))
    ])
    const children: SchemaNode = {
      ...mapNamed(schema, 'definitions', definition => loosen(definition, [])),
      ...mapNamed(schema, 'properties', (child, key) =>
        loosen(child, propertiesAt([schema, ...others], key))),
      ...mapNamed(schema, 'patternProperties', child =>
        loosen(child, valuesOf([without(schema, 'additionalProperties'), ...others])))
    }
    for (const keyword of ['additionalProperties', 'unevaluatedProperties']) {
      if (keyword in schema) children[keyword] = loosen(schema[keyword], valuesOf(others))
    }
    for (const keyword of ['items', 'additionalItems'].filter(keyword => keyword in schema)) {
      const child = schema[keyword]
      children[keyword] = Array.isArray(child)
        ? child.map((member, index) => loosen(member, itemsAt(others, index)))
        : loosen(child, itemsAt(others))
    }
    return children
  }

  /** In draft 7, `unevaluatedProperties` is `additionalProperties` beside the keys of the parts. */
  #withUnevaluated (schema: SchemaNode, around: SchemaNode[], parts: SchemaNode[]): SchemaNode {
    const { unevaluatedProperties, ...own } = schema
    if (unevaluatedProperties === undefined || 'additionalProperties' in own) return own
    const isPlain = (part: SchemaNode): boolean =>
      ['patternProperties', 'propertyNames', 'if', 'dependencies'].every(keyword => !(keyword in part))
    if (this.options.keepsUnevaluated && around.length === 0 && [own, ...parts].every(isPlain)) {
      return schema
    }
    return leavingKeysTo([...around, ...parts], { ...own, additionalProperties: unevaluatedProperties })
  }

  /** `oneOf` refuses a value that fits two branches, as one may that was filtered. */
  #withUnion (loosened: SchemaNode, given: SchemaNode, around: SchemaNode[]): SchemaNode {
    const { oneOf, ...own } = loosened
    if (oneOf === undefined || isNode(own.discriminator) || kExclusive in own) return loosened
    // Dropping keys cannot make a value fit a further branch that only requires some.
    const onlyRequires = (branch: SchemaNode, index: number): boolean =>
      JSON.stringify(given.oneOf![index]) === JSON.stringify({ required: requiredOf(branch) })
    if (oneOf.every(onlyRequires)) return loosened
    const beside = [...around, ...this.#groupOf(without(given, 'oneOf'))]
    return areExclusive(oneOf, beside, this.#targetOf) ? loosened : withAnyOf(own, oneOf)
  }

  /** A target that would refuse the keys of the schemas beside it is written out, to be opened. */
  #withTarget (loosened: SchemaNode, given: SchemaNode, around: SchemaNode[]): SchemaNode {
    const { $ref, ...own } = loosened
    const target = $ref === undefined ? undefined : this.#targetOf($ref)
    if (target === undefined) return loosened
    const beside = [...around, ...this.#groupOf(without(given, '$ref'))].filter(describesChildren)
    if (beside.length === 0 || !this.#leadsToRefusal(target)) return loosened
    if (this.#inlined === MAX_INLINED) return own

    this.#inlined++
    const [opened, alone] = [this.loosen(target, beside), this.loosen(target, [])]
    this.#inlined--
    if (JSON.stringify(opened) === JSON.stringify(alone)) return loosened
    return { ...own, allOf: [opened, ...own.allOf ?? []] }
  }

  #leadsToRefusal (start: SchemaNode): boolean {
    const reached = new Set([start])
    // A Set's iterator also visits what is added on the way.
    for (const target of reached) {
      const nodes = nodesOf(target)
      if (nodes.some(refusesKeys)) return true
      for (const { $ref } of nodes) if ($ref !== undefined) reached.add(this.#targetOf($ref) ?? start)
    }
    return false
  }
}

function describesChildren (schema: SchemaNode): boolean {
  return Object.keys(schema).some(keyword => /(properties|^items)$/i.test(keyword))
}

function mapNamed (
  schema: SchemaNode, keyword: string, change: (inner: unknown, name: string) => unknown
): SchemaNode {
  const entries = entriesOf(schema, keyword).map(([name, inner]) => [name, change(inner, name)])
  return keyword in schema ? { [keyword]: Object.fromEntries(entries) } : {}
}
