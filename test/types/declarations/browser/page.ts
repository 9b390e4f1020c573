// A browser project, which has the types of neither Node nor Fastify.
import { isFail, parseEnvelope, unwrap } from 'fastify-jsend/client'
import type { PathsOf, ValidationDetail } from 'fastify-jsend/client'

export const timer: number = setTimeout(() => {})
export type Paths<Api> = PathsOf<Api, { validationDetails: true }>
export const book = unwrap<{ title: string }>(fetch('/books/1'))
export const faults = parseEnvelope<null, Record<string, ValidationDetail[]>>('')
export const isGone = (error: unknown) => isFail(error, 'GONE')
export const call = <Result extends { response: Response }>(result: Result) => unwrap(result)
