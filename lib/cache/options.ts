import type { FastifyReply } from 'fastify'
import type { CallOptions } from '../../types/cache.js'
import { invalidArgument } from '../envelope/values.js'
import { aBoolean, checkOptions, show } from '../options/check.js'
import type { Rule, Rules } from '../options/check.js'
import { InvalidOption, NeedsEnvelopes } from '../options/misuse.js'
import { kSettings } from '../options/settings.js'
import { isExempt } from '../reply/route.js'

const MOST_TAGS = 100

const isKey = (value: unknown): boolean => typeof value === 'string' || Number.isFinite(value)

export const isTag = (value: unknown): boolean => typeof value === 'string' && value !== ''

const someTags: Rule = {
  expected: `a list of up to ${MOST_TAGS} names`,
  test: value => Array.isArray(value) && value.length <= MOST_TAGS && value.every(isTag)
}

const anAudience: Rule = {
  expected: "who sees the same answer: a user's id, a role, or 'everyone'",
  test: value => (isKey(value) && value !== '') || typeof value === 'bigint',
  // A user who is not there must not share an entry with all who are not.
  refusesUndefined: true
}

const RULES: Rules<CallOptions> = {
  audience: anAudience,
  key: { expected: 'a string or a number', test: isKey },
  tags: someTags,
  etag: {
    expected: 'a string, a number or a valid Date',
    test: value => isKey(value) || (value instanceof Date && !Number.isNaN(value.getTime()))
  },
  ttl: {
    expected: 'a positive number of seconds',
    test: value => Number.isFinite(value) && (value as number) > 0
  },
  public: aBoolean
}

export function checkCall (reply: FastifyReply, options: CallOptions, load: unknown): void {
  checkOptions('reply.cache', options, RULES)
  const { method } = reply.request
  if (options.key === undefined) {
    if (options.audience === undefined) {
      throw new InvalidOption('reply.cache', 'audience', anAudience.expected, 'neither it nor a `key`')
    }
    if (method !== 'GET' && method !== 'HEAD') {
      const expected = `given on a ${method} route, to stand for the body`
      throw new InvalidOption('reply.cache', 'key', expected, show(undefined))
    }
  }
  if (typeof load !== 'function') throw invalidArgument('The `load` of reply.cache', 'a function', load)
  if (!(kSettings in reply) || isExempt(reply)) throw new NeedsEnvelopes('reply.cache')
}
