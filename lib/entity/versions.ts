import type { FastifyRequest } from 'fastify'
import { show } from '../options/check.js'
import { InvalidEntity } from '../options/misuse.js'
import { versionOf } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import { sourcesOf, targetsOf } from './declaration.js'
import type { Change, Declaration, Field, Source, Target } from './declaration.js'
import type { Run } from './run.js'

// A function such as `() => tree()` may make a new entity for each level, without end.
const MOST_CHECKED = 20_000

/** Stands for no version. There an entity has its newest shape, as if every change had been made. */
const NEWEST: ApiVersion = { name: '', follows: () => true }

function isThere (changes: Change[], version: ApiVersion): boolean {
  return changes.filter(({ option, name, owner }) => {
    const isMade = version.follows(name)
    if (isMade !== undefined) return isMade !== (option === 'addedIn')
    throw new InvalidEntity(owner, `\`${option}\` names ${show(name)}, and no version has that name`)
  }).length === 0
}

/** For generated code, which asks once for each model whether a field with changes is there. */
export function presenceTest (changes: Change[]): (run: Run) => boolean {
  let lastVersion: ApiVersion | undefined
  let lastAnswer = false
  return run => {
    run.version ??= versionOf(run.one.request as FastifyRequest, run.one.version) ?? NEWEST
    if (run.version !== lastVersion) {
      lastAnswer = isThere(changes, run.version)
      lastVersion = run.version
    }
    return lastAnswer
  }
}

const resolved = new WeakMap<Declaration, WeakMap<ApiVersion, Declaration>>()

/** A declaration as if it were written for one version: with no changes, and no test of its name. */
export function declarationIn (declaration: Declaration, version = NEWEST): Declaration {
  const byVersion = resolved.get(declaration) ?? new WeakMap()
  if (!byVersion.has(version)) {
    const fields = declaration.fields.flatMap(field => fieldIn(field, version))
    resolved.set(declaration, byVersion.set(version, { ...declaration, fields }))
  }
  return byVersion.get(version)!
}

function fieldIn (field: Field, version: ApiVersion): Field[] {
  const answerOf = (test: Source['conditions'][0]): boolean | undefined =>
    version === NEWEST ? undefined : test.inVersion?.(version.name)
  const isAbsent = ({ changes, conditions }: Source): boolean =>
    !isThere(changes, version) || conditions.some(test => answerOf(test) === false)
  const settled = <Own extends Source> (source: Own): Own =>
    ({ ...source, changes: [], conditions: source.conditions.filter(test => !answerOf(test)) })
  if (sourcesOf(field).some(isAbsent)) return []
  return [{ ...settled(field), mergedFrom: field.mergedFrom.map(settled) }]
}

/** Throws if this entity, or one that it leads to, names a version that there is not. */
export function checkVersions (target: () => Target, version: ApiVersion, seen: Set<object>): void {
  const waiting = targetsIfDeclared(() => [target()])
  for (const { declaration } of waiting) {
    if (seen.has(declaration) || seen.size >= MOST_CHECKED) continue
    seen.add(declaration)
    for (const { changes } of declaration.fields.flatMap(sourcesOf)) isThere(changes, version)
    waiting.push(...targetsIfDeclared(() => targetsOf(declaration)))
  }
}

/** A `() => entity` that fails is an error of the requests that reach it, and stops no start-up. */
function targetsIfDeclared (resolve: () => Target[]): Target[] {
  try {
    return resolve()
  } catch {
    return []
  }
}
