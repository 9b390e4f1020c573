import { shorten } from './bounds.js'

export function dottedKey (steps: string[], part: string): string {
  return shorten(steps.join('.')) || part
}

/** The key of each of these distinct paths. Those that would share one get brackets: `["a.b"].c`. */
export function keysOf (paths: string[][], part: string): string[] {
  let keys = paths.map(steps => dottedKey(steps, part))
  // A key with brackets may in turn be another path's dotted one. Each key changes at most once.
  while (new Set(keys).size < keys.length) {
    const earlier = keys
    const isShared = (key: string): boolean => earlier.indexOf(key) !== earlier.lastIndexOf(key)
    keys = earlier.map((key, index) => isShared(key) ? withBrackets(paths[index]!, part) : key)
    // Keys that differ only past their greatest length stay equal.
    if (keys.every((key, index) => key === earlier[index])) break
  }
  return keys
}

function withBrackets (steps: string[], part: string): string {
  const isAmbiguous = (step: string): boolean =>
    step === '' || /[.[]/.test(step) || (step === part && steps.length === 1)
  const pieces = steps.map((step, index) =>
    isAmbiguous(step) ? `[${JSON.stringify(step)}]` : index === 0 ? step : `.${step}`)
  return shorten(pieces.join('')) || part
}
