// A field that a version renames is declared twice: once until that version, and once from it on.
import { sourcesOf, type Condition, type Field, type VersionChange } from './declaration.js'

/** These fields, and what they are in other versions: the same key, never sent beside them. */
export function inEveryVersion (given: Field[], all: readonly Field[]): Field[] {
  const found = [...given]
  const namesakesOf = (field: Field): Field[] => found.filter(other => pathOf(other) === pathOf(field))
  const isAlike = (field: Field): boolean => namesakesOf(field)
    .some(({ value, formatWith }) => value === field.value && formatWith === field.formatWith)

  // Of two that stand side by side in a later version, the one that is made alike is the rename.
  for (const field of [...all.filter(isAlike), ...all]) {
    const namesakes = namesakesOf(field)
    const replaces = (other: Field): boolean => other.name === field.name || neverMeet(field, other)
    if (!found.includes(field) && namesakes.length > 0 && namesakes.every(replaces)) found.push(field)
  }
  return found
}

function pathOf (field: Field): string {
  return JSON.stringify(sourcesOf(field).map(({ key }) => key))
}

function neverMeet (one: Field, other: Field): boolean {
  return avoids(one, other) || avoids(other, one)
}

/** Whether one field ends before the other begins, or is in a single version that the other is not. */
function avoids (one: Field, other: Field): boolean {
  const begins = versionsIn(other, 'addedIn')
  if (versionsIn(one, 'removedIn').some(end => begins.some(begin => !precedes(begin, end)))) return true

  const isAbsentIn = (version: string): boolean =>
    conditionsOf(other).some(({ inVersion }) => inVersion?.(version) === false) ||
    begins.some(begin => begin !== version && !precedes(begin, version)) ||
    versionsIn(other, 'removedIn').some(end => !precedes(version, end))
  return conditionsOf(one).some(({ onlyIn }) => onlyIn !== undefined && isAbsentIn(onlyIn))
}

function conditionsOf (field: Field): Condition[] {
  return sourcesOf(field).flatMap(({ conditions }) => conditions)
}

function versionsIn (field: Field, option: VersionChange['option']): string[] {
  return sourcesOf(field).flatMap(({ changes }) => changes)
    .filter(change => change.option === option).map(({ name }) => name)
}

/**
 * An entity is declared before any app has versions, so only their names can show their order. Names
 * that differ in more than their numbers have none, and the fields then count as one.
 */
function precedes (one: string, other: string): boolean {
  const wordsOf = (name: string): string => name.replace(/[\d.-]+/g, '0')
  return wordsOf(one) === wordsOf(other) && one.localeCompare(other, 'en', { numeric: true }) < 0
}
