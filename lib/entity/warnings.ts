// What presenting says of data that it sends all the same: once for each route and field, and never
// with a value in it.
import type { FastifyRequest } from 'fastify'
import { logOnce, routeOf } from '../context/route.js'
import { scopeSettings } from '../context/settings.js'
import { DataError } from '../core/data-error.js'
import { DATE_AS_KEY, DOUBTS, onceWarning } from '../core/warnings.js'
import type { Doubt } from '../schema/filter/index.js'
import type { Declaration, Field, Source } from './declaration.js'
import type { Run } from './runtime.js'

export type Warn = (run: Run) => void

export function warningOfNull (declaration: Declaration, field: Field): Warn {
  const { load } = field
  const cause = load ? `No row's '${load.match}' equals the model's '${load.by}'. Mend that` : 'Load it'
  return unexpectedNull(`${nameOf(declaration, field.name)} is null or missing, and is sent as null, ` +
    `which its schema does not allow. ${cause}, or give it nullable: true, a default, or ` +
    'exposeNull: false to make it optional. NaN, an infinity and an invalid Date count as null')
}

export function warningOfNullMerge (declaration: Declaration, { key }: Source): Warn {
  return unexpectedNull(`${nameOf(declaration, key)} is null or missing, so the fields that are ` +
    'merged from it are left out, though its schema requires them. Load it, or give it nullable: true')
}

function unexpectedNull (message: string): Warn {
  return oncePerRun(request => {
    if (request === undefined || isRefused(request)) return
    logOnce(request, 'FST_JSEND_UNEXPECTED_NULL', message)
  })
}

export function warningOfDoubt (
  declaration: Declaration, field: Field
): (doubt: Doubt, run: Run) => void {
  const about = ({ code, text }: typeof DOUBTS[Doubt]): Warn =>
    warning(code, `${nameOf(declaration, field.name)} ${text}`)
  const warnings = { noBranch: about(DOUBTS.noBranch), wrongType: about(DOUBTS.wrongType) }
  return (doubt, run) => warnings[doubt](run)
}

export interface LoadWarnings {
  unmatchedRow: Warn
  unmatchedDate: Warn
}

/** For a `load` whose rows may have gone to the wrong models, or to none. */
export function warningsOfLoad (declaration: Declaration, { key, load }: Source): LoadWarnings {
  const subject = nameOf(declaration, key)
  return {
    unmatchedRow: warning('FST_JSEND_UNMATCHED_ROW', `${subject} has fetched a row whose ` +
      `'${load!.match}' equals no model's '${load!.by}', and leaves it out. If the database takes ` +
      'them for equal, as under citext, select both in one form'),
    unmatchedDate: warning('FST_JSEND_DATE_AS_KEY', `${subject} has found no row for a Date in ` +
      `'${load!.by}'. ${DATE_AS_KEY}`)
  }
}

/** In the request's log. With no request, it is a process warning. */
function warning (code: string, message: string): Warn {
  const warnOnce = onceWarning(code, message)
  return oncePerRun(request => request ? logOnce(request, code, message) : warnOnce())
}

/** Under `checkOutput`, the warning that a field's declaration got becomes an error. */
export function refusalOf (why: string): Warn {
  return oncePerRun(request => {
    if (request !== undefined && isChecked(request)) throw new DataError(why)
  })
}

function nameOf ({ name }: Declaration, field: string): string {
  return `The field '${field}' of ${name ?? 'an entity'}`
}

/** A list may have the same fault in every row. */
function oncePerRun (act: (request: FastifyRequest | undefined) => void): Warn {
  return run => {
    if (run.warned?.has(act)) return
    (run.warned ??= new Set()).add(act)
    const request = run.one.request as FastifyRequest | undefined
    // The caller of `represent` may pass anything under that name.
    act(request?.server === undefined ? undefined : request)
  }
}

function isChecked ({ server }: FastifyRequest): boolean {
  return scopeSettings(server)?.checksOutput === true
}

/** `checkOutput` refuses an endpoint's answer that breaks its schema, and says so itself. */
function isRefused (request: FastifyRequest): boolean {
  return isChecked(request) && routeOf(request).endpoint !== undefined
}
