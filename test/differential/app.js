// Builds a scenario's app, with the plugin or as its plain twin.
import { once } from 'node:events'
import { setImmediate as tick } from 'node:timers/promises'
import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import Fastify from 'fastify'
import { serializerCompiler as zodCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'
import jsendPlugin, { FailSchema, SuccessSchema } from 'fastify-jsend'
import { entity } from 'fastify-jsend/entity'
import { errorWith, OVERRIDABLE } from '../helpers.js'
import { FIRING_TIMEOUT_MS, UNREACHED_TIMEOUT_MS } from './clock.js'
import { DATA_WAYS, RECOVERIES, WAYS } from './ways.js'

// Each of these withholds the field that is named after it.
const GUARDS = ['schema', 'entity', 'hook', 'serializer']
const fieldsBut = (guard, valueOf) =>
  Object.fromEntries(GUARDS.filter(name => name !== guard).map(name => [name, valueOf(name)]))
const Row = Type.Partial(Type.Object({ id: Type.Integer(), ...fieldsBut('schema', Type.Unknown) }))
const ZodRow = z.object({ id: z.int(), ...fieldsBut('schema', () => z.unknown()) }).partial()
const RowEntity = entity().expose({ id: Type.Integer(), ...fieldsBut('entity', () => Type.String()) })

const textWithout = guard => data =>
  JSON.stringify(data, (key, value) => key === guard ? undefined : value)
const cleaningCompiler = ({ schema }) => data => JSON.stringify(Value.Clean(schema, Value.Clone(data)))

/** `seen` is told whether the handler ran, and counts the hooks and handlers that are waiting. */
export async function buildTwin (scenario, hasPlugin, seen) {
  const { hooks, recovery, serializer, timeout } = scenario
  const app = Fastify({
    ...OVERRIDABLE,
    forceCloseConnections: true,
    // Fastify's limit on a plugin's start is in real time, which a stalled process would use up.
    pluginTimeout: 0,
    http2: scenario.client === 'http2',
    ...timeout && { handlerTimeout: timeout === 'fires' ? FIRING_TIMEOUT_MS : UNREACHED_TIMEOUT_MS }
  })
  const context = { scenario, hasPlugin, seen }
  const addHooks = (scope, place) => {
    for (const hook of hooks) if (hook.place === place) scope.addHook(hook.name, hookOf(hook, context))
  }
  const recover = recovery && recoveryOf(context)
  const isAt = place => recovery?.place === place

  if (isAt('parent')) app.setErrorHandler(recover)
  app.register(async api => {
    addHooks(api, 'before')
    if (isAt('before') || (isAt('rescuer') && !hasPlugin)) api.setErrorHandler(recover)
    if (hasPlugin) api.register(jsendPlugin)
    if (scenario.isAwaited || isAt('rescuer')) await api.after()
    if (hasPlugin && isAt('rescuer')) api.rescueFrom(Error, recover)
    addHooks(api, 'after')
    api.setNotFoundHandler((_request, reply) => reply.code(404).send({ id: 0 }))
    if (serializer === 'setReplySerializer') api.setReplySerializer(textWithout('serializer'))

    const options = { ...routeOptionsOf(context), ...isAt('route') && { errorHandler: recover } }
    const declare = scope => { scope.get('/', options, handlerOf(context)) }
    if (isAt('child')) api.register(async child => declare(child.setErrorHandler(recover)))
    else declare(api)
  })
  await app.listen({ port: 0, host: '127.0.0.1' })
  return app
}

function dataOf ({ isList }) {
  const row = { id: 1, ...fieldsBut(undefined, name => `SECRET-${name}`) }
  return isList ? [row] : row
}

function routeOptionsOf (context) {
  const { scenario: { hooks, schema, serializer, isList, entity, way }, hasPlugin } = context
  const options = { serializerCompiler: { compiler: cleaningCompiler, zod: zodCompiler }[serializer] }
  for (const hook of hooks.filter(({ place }) => place === 'route')) {
    (options[hook.name] ??= []).push(hookOf(hook, context))
  }
  if (hasPlugin && entity === 'config' && way !== 'text') options.config = { present: RowEntity }
  if (schema === undefined) return options

  const isZod = serializer === 'zod'
  const data = isZod ? (isList ? z.array(ZodRow) : ZodRow) : (isList ? Type.Array(Row) : Row)
  const envelopes = [SuccessSchema, FailSchema]
  const bodyAt = index => {
    if (!hasPlugin || schema.describes === 'data' || isZod) return data
    return schema.keys.length === 1 ? Type.Union(envelopes.map(of => of(data))) : envelopes[index](data)
  }
  const response = Object.fromEntries(schema.keys.map((key, index) => [
    key,
    schema.mediaType ? { content: { [schema.mediaType]: { schema: bodyAt(index) } } } : bodyAt(index)
  ]))
  return { ...options, schema: { response } }
}

function handlerOf ({ scenario, hasPlugin, seen }) {
  const { way, entity, serializer, timeout, client } = scenario
  function answer (reply) {
    const data = dataOf(scenario)
    if (serializer === 'reply.serializer') reply.serializer(textWithout('serializer'))
    if (entity === undefined || !(way in DATA_WAYS)) return WAYS[way][+hasPlugin](reply, data)
    if (!hasPlugin) return WAYS[entity === 'reply' ? 'send' : way][0](reply, RowEntity.represent(data))
    return entity === 'reply' ? reply.present(data, { with: RowEntity }) : WAYS[way][1](reply, data)
  }

  const isSlow = timeout === 'fires' && !scenario.hooks.some(({ act }) => act === 'stall')
  const delayFor = (request, reply) => {
    if (client === 'leaves') return reply.raw.destroyed || once(reply.raw, 'close')
    return isSlow && !request.signal.aborted ? once(request.signal, 'abort').then(() => tick()) : tick()
  }
  return (request, reply) => {
    seen.hasRun()
    const isAsync = scenario.isAsync || isSlow || client === 'leaves'
    return isAsync ? seen.wait(delayFor(request, reply)).then(() => answer(reply)) : answer(reply)
  }
}

function recoveryOf ({ scenario, hasPlugin, seen }) {
  const { act, isAsync } = scenario.recovery
  const recover = (error, _request, reply) => RECOVERIES[act][+hasPlugin](error, reply, dataOf(scenario))
  return isAsync ? (...args) => seen.wait(tick()).then(() => recover(...args)) : recover
}

function hookOf ({ name, style, act }, { scenario, hasPlugin, seen }) {
  const isIncoming = name === 'onRequest' || name === 'preHandler'
  const isRefusal = isIncoming && act === 'refuse'
  let stalls = act === 'stall' && scenario.timeout === 'fires'

  function run (reply, payload) {
    if (act === 'throw') throw new Error('MASKED hook')
    if (act === 'badHeader') reply.header('x-user', 'Łukasz')
    if (act === 'refuse' && !isIncoming) throw errorWith('No', { statusCode: 403 })
    if (act === 'redact') return redact(payload)
    if (!isRefusal) return undefined
    const refusal = scenario.isList ? [] : { id: 0 }
    // With the plugin's decorator, a hook need not return the reply.
    if (!hasPlugin) return reply.code(401).send(refusal)
    reply.code(401).fail(refusal)
  }

  if (style === 'async') {
    return async (...args) => {
      if (stalls) await new Promise(() => { stalls = false })
      await seen.wait(tick())
      return run(args[1], args[2])
    }
  }
  return (...args) => {
    const [, reply, payload] = args
    const done = args.at(-1)
    function proceed () {
      let result
      try {
        result = run(reply, payload)
      } catch (error) {
        return done(error)
      }
      if (!isRefusal || hasPlugin) done(null, isRefusal ? undefined : result)
    }
    if (stalls) stalls = false
    else if (style === 'sync') proceed()
    else seen.wait(tick()).then(() => process.nextTick(proceed))
  }
}

function redact (payload) {
  const copyOf = data => JSON.parse(textWithout('hook')(data))
  if (payload?.status === undefined) return copyOf(payload)
  // A hook before the plugin sees a returned envelope, and a copy of that would lose its mark.
  return Object.assign(payload, payload.data && { data: copyOf(payload.data) })
}
