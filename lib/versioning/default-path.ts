import type { IncomingMessage } from 'node:http'
import type { Asked } from './finder.js'
import type { Routing } from './routing.js'

/** The URL that a path with no version stands for, if a versioned route is what it means. */
export function defaultPathFor (asked: Asked, routing: Routing): string | undefined {
  const { versions: { fallback }, strategy, finder } = routing
  const { inPath } = strategy
  if (!inPath || strategy.select(asked as IncomingMessage) !== undefined) return undefined
  // Under `strict` it gets a segment that is no version, and is refused for that.
  const segment = fallback?.name ?? '-'
  const { method, headers } = asked
  const completed = { method, headers, url: inPath.insert(asked.url!, segment) }
  const isVersioned = finder.mayHave(completed, fallback, match => match?.[inPath.parameter] === segment)
  return isVersioned && !finder.outside(asked) ? completed.url : undefined
}
