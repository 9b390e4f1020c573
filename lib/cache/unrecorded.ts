// An entry of format 1 or 2 does not say which shape made it, so its data has to show that it fits.
import type { FastifyReply } from 'fastify'
import { membersOf } from '../entity/declaration.js'
import type { Target } from '../entity/declaration.js'
import { declarationIn } from '../entity/versions.js'
import { isObject } from '../options/check.js'
import { versionOf } from '../present/version.js'
import type { ApiVersion } from '../present/version.js'
import { serializeSuccess } from '../reply/success/serialize.js'
import type { Entry } from './entry.js'
import { targetOf } from './shape.js'

/** Whether the entry has no field that the route's entities or response schema would now withhold. */
export function fitsRoute (reply: FastifyReply, entry: Entry): boolean {
  const { request } = reply
  try {
    const data: unknown = JSON.parse(entry.data)
    const target = targetOf(request.routeOptions.config.present)
    if (target && !isExposed(withoutRoot(data, target), target, versionOf(request))) return false
    const text = serializeSuccess(reply, entry.statusCode, data)
    return text === undefined || hasAllKeys(JSON.parse(text), data)
  } catch {
    return false
  }
}

function withoutRoot (data: unknown, { declaration: { root } }: Target): unknown {
  const [key, ...others] = isObject(data) ? Object.keys(data) : []
  const isRooted = key !== undefined && others.length === 0 && [root.singular, root.plural].includes(key)
  return isRooted ? (data as Record<string, unknown>)[key] : data
}

function isExposed (data: unknown, target: Target, version: ApiVersion | undefined): boolean {
  if (Array.isArray(data)) return data.every(item => isExposed(item, target, version))
  if (!isObject(data)) return data === null
  return membersOf(target.declaration).some(member => {
    const { fields } = declarationIn(member, version)
    return Object.entries(data).every(([key, value]) => fields.some(({ name, type }) =>
      name === key && (typeof type !== 'function' || isExposed(value, type(), version))))
  })
}

function hasAllKeys (kept: unknown, stored: unknown): boolean {
  if (typeof stored !== 'object' || stored === null) return true
  return typeof kept === 'object' && kept !== null && Object.entries(stored)
    .every(([key, value]) => Object.hasOwn(kept, key) && hasAllKeys(kept[key as never], value))
}
