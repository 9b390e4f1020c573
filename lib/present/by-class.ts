import { MissingEntity } from '../options/misuse.js'
import { asPresenter } from './presenter.js'
import type { Presenter } from './presenter.js'

/** The presenter for models whose classes have a static `Entity`. */
export function presenterByClass (value: unknown): Presenter {
  const models = Array.isArray(value) ? value : [value]
  const presenters = models.map((model, index) => {
    if (model == null) return undefined
    const type = Object.getPrototypeOf(model)?.constructor
    if (type?.Entity !== undefined) return asPresenter(type.Entity, `${type.name}.Entity`)
    const owner = models === value ? `reply.present, item ${index}` : 'reply.present'
    throw new MissingEntity(owner, `no \`with\` was given, and ${type?.name} has no static Entity`)
  })

  const first = presenters.find(Boolean)
  if (first?.toItem && presenters.every(other => other === first || other === undefined)) return first
  return {
    toData (_value, options, call) {
      const items = presenters.map((presenter, index) =>
        presenter ? (presenter.toItem ?? presenter.toData)(models[index], options, call) : null)
      return models === value ? items : items[0]
    }
  }
}
