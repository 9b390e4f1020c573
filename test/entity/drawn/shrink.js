// fast-check cannot put a part of a drawn tree in place of the whole, which is the step that makes a
// failing schema readable. So failures are shrunk here.
import { caseOf } from './draws.js'
import { hasRef, leaf, within } from './model.js'

const SIMPLEST = { ...leaf('integer'), isFree: true }
const sizeOf = shape => [...within(shape)].length
const turned = (dice, by) => [...dice.slice(by), ...dice.slice(0, by)]

/** Copies of a node with one free shape in it made simple, or one free property left out. */
function * pruned (node) {
  if (typeof node !== 'object' || node === null) return
  for (const [key, child] of Object.entries(node)) {
    const put = other => Array.isArray(node) ? node.with(key, other) : { ...node, [key]: other }
    if (child?.shape?.isFree || child?.shape?.name === 'never') yield node.toSpliced(key, 1)
    if (child?.isFree && sizeOf(child) > 1) yield put(SIMPLEST)
    for (const other of pruned(child)) yield put(other)
  }
}

function * smaller ({ library, shape: root, dice, clean }) {
  const parts = [...within(root)].slice(1).filter(part => part.name !== 'never' && !hasRef(part))
  for (const shape of [...parts.sort((a, b) => sizeOf(a) - sizeOf(b)), ...pruned(root)]) {
    // Another shape reads the dice in another order, so it gets a few tries at the failing value.
    for (const turn of [0, 1, 2, 3]) {
      const found = caseOf({ library, shape, dice: turned(dice, turn) })
      if (found) yield found
    }
  }
  for (const turn of dice.keys()) {
    const found = caseOf({ library, shape: root, dice: turned(dice, turn) })
    if (found && JSON.stringify(found.clean).length < JSON.stringify(clean).length) yield found
  }
}

/** The smallest case that it finds for which `faultOf` still gives a fault, with that fault. */
export async function shrink (failing, fault, faultOf) {
  for (const candidate of smaller(failing)) {
    const found = await faultOf(candidate)
    if (found) return shrink(candidate, found, faultOf)
  }
  return { ...failing, fault }
}
