// The random apps of the differential test, as plain data.
import fc from 'fast-check'
import { isOldestFastify, timeoutTakesOver } from '../helpers.js'
import { RECOVERIES, WAYS } from './ways.js'

const oneOf = fc.constantFrom
const sometimes = (arbitrary, nil) => fc.option(arbitrary, { freq: 2, nil })
const style = oneOf('sync', 'async', 'deferred')
const place = oneOf('before', 'after', 'route')

const hookOf = (names, acts) => fc.record({ name: oneOf(...names), place, style, act: oneOf(...acts) })
const hook = fc.oneof(
  hookOf(['onRequest', 'preHandler'], ['pass', 'pass', 'pass', 'refuse', 'throw', 'badHeader']),
  hookOf(['preSerialization'], ['pass', 'redact', 'redact', 'refuse', 'throw', 'badHeader']),
  hookOf(['onSend'], ['pass', 'pass', 'pass', 'refuse', 'throw', 'badHeader', 'stall']),
  hookOf(['preSerialization', 'onSend', 'onError'], ['pass'])
)

const anyScenario = fc.record({
  way: oneOf(...Object.keys(WAYS)),
  isAsync: fc.boolean(),
  isList: fc.boolean(),
  hooks: fc.array(hook, { maxLength: 3 }),
  serializer: sometimes(oneOf('setReplySerializer', 'reply.serializer', 'compiler', 'zod')),
  schema: sometimes(fc.record({
    describes: oneOf('data', 'envelope'),
    keys: oneOf([200, 409], ['2xx', '4xx'], ['default']),
    mediaType: oneOf(undefined, undefined, 'application/json', '*/*')
  })),
  entity: sometimes(oneOf('config', 'reply')),
  recovery: sometimes(fc.record({
    place: oneOf('rescuer', 'rescuer', 'parent', 'before', 'child', 'route'),
    act: oneOf(...Object.keys(RECOVERIES)),
    isAsync: fc.boolean()
  })),
  timeout: isOldestFastify ? oneOf(undefined) : oneOf(undefined, undefined, 'unreached', 'fires'),
  client: oneOf('http1', 'http1', 'http1', 'http2', 'leaves'),
  isAwaited: fc.boolean()
}, { noNullPrototype: true })

// Where a timeout does not take the reply over, the late handler's answer and that of an async error
// handler are both on their way at once. That case is left out, and `test:next` does not cover it.
const isTwoAnswers = ({ timeout, recovery }) => timeout === 'fires' && recovery?.isAsync

export const scenario = timeoutTakesOver ? anyScenario : anyScenario.filter(it => !isTwoAnswers(it))
