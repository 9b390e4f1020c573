import { isEnvelope, isFail, parseEnvelope, unwrap } from 'fastify-jsend/client'
import type { JSendResponseError, PathsOf } from 'fastify-jsend/client'
import createClient from 'openapi-fetch'
import type { api } from './endpoints.js'

export const client = createClient<PathsOf<typeof api, { validationDetails: true }>>()
export const result = client.GET('/users')
export const users = unwrap(result)
export const feed = () => unwrap(client.GET('/feed'))
export function get<Data> (url: string) { return unwrap<Data>(fetch(url)) }
export const call = <Result extends { data?: unknown, response: Response }>(pending: Promise<Result>) =>
  unwrap(pending)
export const wrapped = Object.assign(unwrap.bind(undefined), { isWrapped: true })

export const isTaken = (error: unknown) => isFail(error, 'TAKEN')
export const taken = result.then(({ error }) => isFail(error, 'TAKEN') ? error : undefined)
export const thrown = (error: JSendResponseError) => isFail(error, 'TAKEN') ? error : undefined
export const pick = <Value, Code extends string>(value: Value, code: Code) =>
  isFail(value, code) ? value : undefined
export function parse<Data> (text: string) { return parseEnvelope<Data>(text) }
export const checked = (value: unknown) => isEnvelope(value) ? value : undefined
