import type { Fault, Subject } from '../fault.js'
import type { Explained } from './rule.js'

export function explain ({ reported, message }: Fault, _subject: Subject): Explained[] {
  const { keyword, params = {} } = reported as { keyword?: string, params?: Record<string, unknown> }
  const safe = Object.entries(params)
    .filter(([name]) => ['comparison', 'limit', 'type', 'missingProperty'].includes(name))
  return [{ code: keyword ?? 'custom', params: Object.fromEntries(safe), message, isDefault: true }]
}
