/** The router constraint of `versioningPlugin`. A further registration adds underscores to it. */
export const VERSION_CONSTRAINT = 'jsendVersion'

export function isVersionConstraint (name: string): boolean {
  return name.startsWith(VERSION_CONSTRAINT)
}
