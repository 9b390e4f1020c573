// An entry of an earlier release may not say which entities or which options made it. Its data then has
// to show that it fits.
import type { FastifyReply, FastifyRequest } from 'fastify'
import { routeOf } from '../context/route.js'
import { isObject } from '../core/values.js'
import { membersOf, sourcesOf, targetOf, type Field, type Target } from '../entity/declaration.js'
import { declarationIn } from '../entity/versions.js'
import { versionOf } from '../present/api-version.js'
import { optionsOf } from '../context/options.js'
import { serializeSuccess } from '../reply/success/serialize.js'
import type { Entry } from './entry.js'
import { isHiddenBy } from './options-hash.js'

/** Whether the entry has no field that the route's entities or response schema would now withhold. */
export function fitsRoute (reply: FastifyReply, entry: Entry): boolean {
  try {
    const data: unknown = JSON.parse(entry.data)
    if (!fitsEntity(reply.request, data, () => true)) return false
    const text = serializeSuccess(reply, entry.statusCode, data)
    return text === undefined || hasAllKeys(JSON.parse(text), data)
  } catch {
    return false
  }
}

/** Whether the entry has no field that this request's options hide, by a condition that names them. */
export function fitsOptions ({ request }: FastifyReply, entry: Entry): boolean {
  try {
    const options = optionsOf(request)
    return fitsEntity(request, JSON.parse(entry.data), field =>
      !sourcesOf(field).some(({ conditions }) => conditions.some(it => isHiddenBy(options, it))))
  } catch {
    return false
  }
}

function fitsEntity (
  request: FastifyRequest, data: unknown, isSent: (field: Field) => boolean
): boolean {
  const version = versionOf(request)
  function isExposed (data: unknown, target: Target): boolean {
    if (Array.isArray(data)) return data.every(item => isExposed(item, target))
    if (!isObject(data)) return data === null
    return membersOf(target.declaration).some(member => {
      const fields = declarationIn(member, version).fields.filter(isSent)
      return Object.entries(data).every(([key, value]) => fields.some(({ name, type }) =>
        name === key && (typeof type !== 'function' || isExposed(value, type()))))
    })
  }
  const top = targetOf(routeOf(request).config.present)
  return top === undefined || isExposed(withoutRoot(data, top), top)
}

function withoutRoot (data: unknown, { declaration: { root } }: Target): unknown {
  const [key, ...others] = isObject(data) ? Object.keys(data) : []
  const isRooted = key !== undefined && others.length === 0 && [root.singular, root.plural].includes(key)
  return isRooted ? (data as Record<string, unknown>)[key] : data
}

function hasAllKeys (kept: unknown, stored: unknown): boolean {
  if (typeof stored !== 'object' || stored === null) return true
  return typeof kept === 'object' && kept !== null && Object.entries(stored)
    .every(([key, value]) => Object.hasOwn(kept, key) && hasAllKeys(kept[key as never], value))
}
