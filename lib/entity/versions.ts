// Which of an entity's fields a version has, by `addedIn`, `removedIn` and `if: { version }`.
import type { FastifyRequest } from 'fastify'
import { getOrInsert } from '../core/collections.js'
import { InvalidEntity } from '../core/error-codes.js'
import { hasKey, show } from '../core/values.js'
import { onceWarning, warn } from '../core/warnings.js'
import { versionOf, type ApiVersion } from '../present/api-version.js'
import type { PresentOptions } from '../present/presentable.js'
import {
  sourcesOf, targetsOf, type Declaration, type Field, type Source, type Target, type VersionChange
} from './declaration.js'
import type { Run } from './runtime.js'

// A function such as `() => tree()` may make a new entity for each level, without end.
const MAX_CHECKED = 20_000

/** Stands for no version. There an entity has its newest shape, as if every change had been made. */
const NEWEST: ApiVersion = { name: '', follows: () => true, siblings: new Map() }

export const IGNORED = 'the field changes by version, and the option `version` cannot choose one ' +
  'without a request, which knows what each extends. The newest shape is given. Pass `request` too'

function existsIn (changes: VersionChange[], version: ApiVersion): boolean {
  return changes.filter(({ option, name, owner }) => {
    const isApplied = version.follows(name)
    if (isApplied !== undefined) return isApplied !== (option === 'addedIn')
    throw new InvalidEntity(owner, `\`${option}\` names ${show(name)}, and no version has that name`)
  }).length === 0
}

/** The version that the options name, or else their request's: `version` may be the app's own. */
export function versionIn ({ request, version }: PresentOptions): ApiVersion | undefined {
  return versionOf(request as FastifyRequest, version) ?? versionOf(request as FastifyRequest)
}

/** For `if: { version }`, where an option of the app's own has taken that name. */
export function isRequestsVersion (options: PresentOptions, name: unknown): boolean {
  return name !== undefined && versionIn(options)?.name === name
}

/** For generated code, which asks once for each model whether a field with changes is there. */
export function presenceTest (changes: VersionChange[]): (run: Run) => boolean {
  let lastVersion: ApiVersion | undefined
  let lastAnswer = false
  const warnOnce = onceWarning('FST_JSEND_VERSION_IGNORED', `${changes[0]!.owner}: ${IGNORED}`)
  function withoutVersion ({ request, version }: PresentOptions): ApiVersion {
    if (typeof version === 'string' && !hasKey(request, 'server')) warnOnce()
    return NEWEST
  }
  return run => {
    run.version ??= versionIn(run.one) ?? withoutVersion(run.one)
    if (run.version !== lastVersion) {
      lastAnswer = existsIn(changes, run.version)
      lastVersion = run.version
    }
    return lastAnswer
  }
}

const resolved = new WeakMap<Declaration, WeakMap<ApiVersion, Declaration>>()

/** A declaration as if it were written for one version: with no changes, and no test of its name. */
export function declarationIn (declaration: Declaration, version = NEWEST): Declaration {
  return getOrInsert(getOrInsert(resolved, declaration, () => new WeakMap()), version, () =>
    ({ ...declaration, fields: declaration.fields.flatMap(field => fieldIn(field, version)) }))
}

function fieldIn (field: Field, version: ApiVersion): Field[] {
  const answerOf = (test: Source['conditions'][0]): boolean | undefined =>
    version === NEWEST ? undefined : test.inVersion?.(version.name)
  const isAbsent = ({ changes, conditions }: Source): boolean =>
    !existsIn(changes, version) || conditions.some(test => answerOf(test) === false)
  const settled = <Own extends Source> (source: Own): Own =>
    ({ ...source, changes: [], conditions: source.conditions.filter(test => !answerOf(test)) })
  if (sourcesOf(field).some(isAbsent)) return []
  return [{ ...settled(field), mergedFrom: field.mergedFrom.map(settled) }]
}

/** Throws if this entity, or one that it leads to, names a version that there is not. */
export function checkVersions (target: () => Target, version: ApiVersion, seen: Set<object>): void {
  const waiting = targetsIfDeclared(() => [target()])
  for (const { declaration } of waiting) {
    if (seen.has(declaration) || seen.size >= MAX_CHECKED) continue
    seen.add(declaration)
    for (const { changes } of declaration.fields.flatMap(sourcesOf)) {
      existsIn(changes, version)
      // Entities that are built on each other share their fields.
      if (changes.length < 2 || seen.has(changes)) continue
      seen.add(changes)
      warnIfInNoVersion(changes, version)
    }
    waiting.push(...targetsIfDeclared(() => targetsOf(declaration)))
  }
}

function warnIfInNoVersion (changes: VersionChange[], { siblings }: ApiVersion): void {
  // A name of another registration's says nothing of these versions.
  const areOwn = changes.every(({ name }) => siblings.has(name))
  if (!areOwn || [...siblings.values()].some(version => existsIn(changes, version))) return
  const options = changes.map(({ option, name }) => `${option}: ${show(name)}`).join(' and ')
  const message = `${changes[0]!.owner}: with ${options}, no version has the field`
  warn('FST_JSEND_FIELD_IN_NO_VERSION', message)
}

/** A `() => entity` that fails is an error of the requests that reach it, and stops no start-up. */
function targetsIfDeclared (resolve: () => Target[]): Target[] {
  try {
    return resolve()
  } catch {
    return []
  }
}
