// The keys of a route's `response`, in lower case: `404`, `4xx` or `default`.

export function isRefusal (key: string): boolean {
  return !/^[123]/.test(key)
}

/** The first status of a range; `NaN` for `default`. */
export function statusOf (key: string): number {
  return Number(key.replace('xx', '00'))
}
