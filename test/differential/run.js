// node test/differential/run.js [runs] [seed]
// Builds random apps with and without the plugin, and compares their answers.
// It is a process of its own, so that it can count uncaught exceptions.
import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import fc from 'fast-check'
import { isEnvelope } from 'fastify-jsend/client'
import { observe } from './observe.js'
import { scenario } from './scenario.js'

// The rounds of clock.js after which a request is taken to hang, and the same if its twin did not.
const PATIENCE = 25
const LONG_PATIENCE = 200

const [numRuns = 600, seed = 20261220] = process.argv.slice(2).map(Number)
const secretsIn = ({ headers, body }) => `${JSON.stringify(headers)}${body}`.match(/SECRET-\w+/g) ?? []

/** The secrets that the manual says go out, although plain Fastify withholds them. */
function excusedSecrets ({ recovery, schema, serializer }) {
  const isRescued = recovery?.place === 'rescuer'
  // A schema does not apply to a rescuer's refusal. The handler's `reply.serializer()` may be gone
  // once an error is answered, and a schema for the envelope takes its place.
  const losesSerializer = serializer === 'reply.serializer' &&
    (recovery !== undefined || schema?.describes === 'envelope')
  return [isRescued && 'SECRET-schema', losesSerializer && 'SECRET-serializer']
}

/** Whether the manual gives a reason for a status other than plain Fastify's. */
function isExcusedStatus (scenario, statusCode, plain) {
  const { way, hooks, recovery, schema, isList, serializer, timeout } = scenario
  const failsAnswers = hooks.some(({ name, act }) => act === 'badHeader' || act === 'stall' ||
    (['preSerialization', 'onSend'].includes(name) && ['refuse', 'throw'].includes(act)))
  const isMasked = failsAnswers || way === 'throw upstream' || way === 'throw object'
  // Plain Fastify puts errors, and the twin's stand-in for an envelope, through the schema.
  const mayBreakSchema = schema !== undefined && (isList || serializer === 'zod')
  const isPastRescuer = way === 'throw fail' && recovery?.place === 'rescuer'
  // A late handler races for the reply with an error's async hooks and handlers, plugin or not.
  const isSlow = recovery?.isAsync ||
    hooks.some(({ name, style }) => name === 'onError' && style === 'async')
  const isRace = timeout === 'fires' && isSlow
  return (isMasked && statusCode >= 500) || (mayBreakSchema && plain === 500) || isPastRescuer || isRace
}

/** To the plugin, an earlier hook that throws at 4xx is like `reply.code(409); throw error`. */
function isLentStatus ({ hooks }, statusCode) {
  return statusCode >= 400 && statusCode < 500 && hooks.some(({ name, place, act }) =>
    name.match(/^(preSerialization|onSend)$/) && place === 'before' && act.match(/throw|refuse/))
}

function compare (scenario, plain, own) {
  // Plain Fastify has tripped in its own error path and skipped the app's hooks, so it is no judge.
  if (String(plain.answer.body).includes('cb is not a function')) return
  if (plain.uncaught.length === 0) assert.deepEqual(own.uncaught, [], 'Something was not caught')
  if (!plain.hasRun) assert.ok(!own.hasRun, 'The handler ran after a refusal')
  if (plain.answer !== 'none') assert.notEqual(own.answer, 'none', 'The request hangs')
  if (typeof plain.answer === 'object') assert.equal(typeof own.answer, 'object', 'No answer came')
  if (typeof own.answer !== 'object') return

  const { statusCode, headers, body } = own.answer
  const isStream = scenario.way === 'stream' && String(body) === 'ab'
  assert.equal(headers['content-encoding'], undefined, 'The body cannot be decoded')
  if (!isStream && statusCode !== 204) assert.ok(isEnvelope(JSON.parse(body)), 'It is no envelope')
  assert.doesNotMatch(String(body), /"data":\{"status"/, 'It is wrapped twice')
  if (!isLentStatus(scenario, statusCode)) {
    assert.doesNotMatch(JSON.stringify(headers) + body, /MASKED|Invalid character/, 'An error shows')
  }
  if (typeof plain.answer !== 'object') return

  const allowed = [...secretsIn(plain.answer), ...excusedSecrets(scenario)]
  if (statusCode === plain.answer.statusCode) {
    assert.deepEqual(secretsIn(own.answer).filter(secret => !allowed.includes(secret)), [])
  } else {
    assert.ok(isExcusedStatus(scenario, statusCode, plain.answer.statusCode), 'The status differs')
  }
}

async function check (scenario) {
  const plain = await observe(scenario, false, PATIENCE)
  const own = await observe(scenario, true, plain.answer === 'none' ? PATIENCE : LONG_PATIENCE)
  try {
    compare(scenario, plain, own)
  } catch (error) {
    const show = ({ answer, uncaught }) =>
      inspect({ answer: answer.body ? { ...answer, body: String(answer.body) } : answer, uncaught })
    throw new Error(`${error.message}\nPlain: ${show(plain)}\nWith the plugin: ${show(own)}`)
  }
}

const result = await fc.check(fc.asyncProperty(scenario, check), { numRuns, seed })
console.log(result.failed
  ? `${fc.defaultReportMessage(result)}\n${result.errorInstance.message}`
  : `${result.numRuns} apps agree`)
process.exit(result.failed ? 1 : 0)
