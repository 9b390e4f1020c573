import type { FastifyReply } from 'fastify'
import { isObject } from '../options/check.js'
import { render } from '../reply/render.js'
import { prepareForText } from '../reply/send.js'
import { beginFailure } from '../reply/state.js'
import { describeFailure } from './describe.js'
import { maskedBody } from './last-resort.js'
import { asThrown } from './thrown.js'

/** Logs an error and sends its envelope. If that goes wrong too, a masked 500 is sent. */
export function answerError (reply: FastifyReply, error: unknown): void {
  const failure = beginFailure(reply, error)
  let body: string
  try {
    keepHeaders(reply, error)
    body = render(reply, describeFailure(reply, failure))
  } catch (fault) {
    body = maskedBody(reply)
    logError(reply, fault)
  }
  logError(reply, error)
  prepareForText(reply).send(body)
}

export function keepHeaders (reply: FastifyReply, error: unknown): void {
  const { headers } = asThrown(error)
  if (isObject(headers)) reply.headers(headers as Record<string, string>)
}

/** Logs as Fastify's own handler does, except that a masked error is never left out. */
export function logError (reply: FastifyReply, err: unknown): void {
  const { log, request, server } = reply
  try {
    const message = String(asThrown(err).message ?? err)
    if (reply.statusCode >= 500) {
      log.error({ req: request, res: reply, err }, message)
    } else if (server.initialConfig.disableRequestLogging !== true) {
      log.info({ res: reply, err }, message)
    }
  } catch (fault) {
    log.error({ req: request, res: reply, err: fault }, 'The thrown value cannot be logged')
  }
}
