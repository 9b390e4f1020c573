import { assertSettled, MAX_DEPTH, spreadIfList, TooDeep, within } from '../present/data-fault.js'
import { isNever } from '../schema/node.js'
import { buildObject } from './code.js'
import type { Refer } from './code.js'
import { refusingCycles } from './cycles.js'
import { candidatesByName, isConditional, isLoaded, targetsOf } from './declaration.js'
import type { Choice, Declaration, Field } from './declaration.js'
import { Gap } from './gap.js'
import { refuseUnawaited } from './loader.js'
import { MemberWriter } from './members.js'
import type { Mode, Unit } from './members.js'
import { memberFor } from './pick.js'
import { budgetOf } from './run.js'
import type { Compiled, PresentModel } from './run.js'

/**
 * Writes the functions that present an entity: straight-line code, as one would by hand.
 * Of the declaration only names enter the code, and only as JSON string literals.
 * Functions and defaults are passed in as arguments.
 */
export function generate (declaration: Declaration, mode: Mode, compiled: Unit['compiled']): Compiled {
  const references: unknown[] = []
  const refer: Refer = value => `r${references.push(value) - 1}`
  const unit: Unit = { declaration, mode, refer, compiled, setUp: [] }
  const work = declaration.choice ? pickMember(unit, declaration.choice) : writeFields(unit)

  const guard = (presentModel: PresentModel): PresentModel =>
    targetsOf(declaration).some(target => target.isLate)
      ? refusingCycles(declaration, presentModel)
      : presentModel
  const body = `'use strict'
    ${unit.setUp.join('\n')}
    const presentModel = ${refer(guard)}(function (model, options, run, depth, selection) {
      if (model == null) return null
      if (depth > ${MAX_DEPTH}) throw new ${refer(TooDeep)}()
      if (typeof model.then === 'function' || model[Symbol.asyncIterator]) {
        ${refer(assertSettled)}(model)
      }
      ${work}
    })
    function present (value, run, depth, selection) {
      ${declaration.fields.some(isLoaded) ? `${refer(refuseUnawaited)}(${refer(declaration)}, run)` : ''}
      if (value?.[Symbol.iterator] && !Array.isArray(value)) value = ${refer(spreadIfList)}(value)
      if (!Array.isArray(value)) return presentModel(value, run.one, run, depth, selection)
      ${counting(unit, 'addList(value.length)')}
      const items = new Array(value.length)
      for (let index = 0; index < value.length; index++) {
        try { items[index] = presentModel(value[index], run.many, run, depth, selection) }
        catch (error) { throw ${refer(within)}(error, index, value[index]) }
      }
      return items
    }
    return { present, presentModel }`
  // eslint-disable-next-line no-new-func
  return new Function(...references.map((_, index) => `r${index}`), body)(...references)
}

function writeFields (unit: Unit): string {
  const writer = new MemberWriter(unit)
  const mayBeLeftOut = (field: Field): boolean => field.omitsNull || isNever(field.type)
  const placings: string[] = []
  const members = candidatesByName(unit.declaration).map(([name, fields], index) => {
    const variable = `v${index}`
    writer.write(name, fields, variable)
    if (fields.some(isLoaded)) {
      placings.push(`if (${variable} instanceof ${unit.refer(Gap)}) ${variable}.placeIn(object)`)
    }
    const isCertain = !unit.mode.isSelected && !fields.every(isConditional) && !fields.some(mayBeLeftOut)
    return { name, variable, isCertain }
  })
  const count = counting(unit, `addObject(${members.length})`)
  return [count, ...writer.lines, buildObject(members), ...placings, 'return object'].join('\n')
}

/** Code that calls a method of the budget, where what is built counts. */
function counting ({ mode, refer }: Unit, call: string): string {
  return mode.isCounted ? `${refer(budgetOf)}(run).${call}` : ''
}

function pickMember ({ declaration, mode, refer, compiled }: Unit, choice: Choice): string {
  const members = targetsOf(declaration).map(target => target.declaration)
  const byMember = new Map(members.map(member => [member, compiled(member, mode)]))
  const checks = members.filter(member => member.fields.some(isLoaded))
    .map(member => `${refer(refuseUnawaited)}(${refer(member)}, run)`)
  const member = `${refer(memberFor)}(${refer(choice)}, model, options)`
  return `${checks.join('\n')}
    return ${refer(byMember)}.get(${member}).presentModel(model, options, run, depth, selection)`
}
