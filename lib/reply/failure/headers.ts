import type { FastifyReply } from 'fastify'
import { asThrown } from '../../core/values.js'
import { ownHeaders } from '../../errors/thrown.js'
import { valueForError } from '../../http/semantics.js'
import type { Failure } from '../state.js'

/** Removes the headers of a body that an error has replaced, such as ETag. Returns those left. */
export function dropBodyHeaders (reply: FastifyReply): Failure['headers'] {
  const left: Failure['headers'] = {}
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    const kept = valueForError(name, value)
    if (kept !== value) replaceHeader(reply, name, kept)
    // Fastify adds to a list of cookies in place.
    left[name] = Array.isArray(kept) ? [...kept] : kept
  }
  return left
}

/**
 * Sets the headers that an error may set. Fastify's own handler may have copied them all by now,
 * so any other that the error has goes back to what it was `before`.
 */
export function setErrorHeaders (reply: FastifyReply, error: unknown, before: Failure['headers']): void {
  const thrown = asThrown(error)
  const own = ownHeaders(thrown)
  for (const name of Object.keys({ ...thrown.headers as object, ...own })) {
    if (!Object.hasOwn(own, name)) replaceHeader(reply, name, before[name.toLowerCase()])
    else if (!isCopied(reply, name, own[name])) reply.header(name, own[name])
  }
}

// Set again, a cookie would be sent twice.
function isCopied (reply: FastifyReply, name: string, value: unknown): boolean {
  const present: unknown[] = [reply.getHeader(name)].flat()
  return [value].flat().every(item => present.includes(item))
}

function replaceHeader (reply: FastifyReply, name: string, value: unknown): void {
  if (reply.raw.headersSent) return
  reply.removeHeader(name)
  // Early releases of Fastify 5 leave the raw response's copy.
  reply.raw.removeHeader(name)
  if (value !== undefined) reply.header(name, value)
}
