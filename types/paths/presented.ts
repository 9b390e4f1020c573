// What an entity, a list or a page means for a client: its data, and the names that it can ask for.
import type { Field, OutputOf } from '../fields.js'
import type { AsJson } from '../fit.js'

type Newest<Fields> = Exclude<Fields, { removed: true }>

/** The fields of an entity, of a list's item, or of all the members of a `oneOf`. */
export type FieldsOf<Of> = Of extends { '~fields': infer Fields } ? Newest<Fields>
  : Of extends { '~item': infer Item } ? FieldsOf<Item>
    : Of extends { '~members': infer Members } ? FieldsOf<Members[keyof Members]>
      : Of extends () => infer Target ? FieldsOf<Target> : never

/** Dotted names of the fields that are like `Wanted`. `Levels` has an element for each level left. */
type Names<Fields, Wanted, Levels> = Levels extends [unknown, ...infer Left]
  ? Fields extends Field
    ? (Fields extends Wanted ? Fields['name'] : never) |
      `${Fields['name']}.${Names<FieldsOf<Fields['spec']>, Wanted, Left>}`
    : never
  : never

type MostLevels = [0, 0, 0, 0]

export type OptInNames<Present> = Names<FieldsOf<Present>, { optIn: true }, MostLevels>
export type FieldNames<Present> = Names<FieldsOf<Present>, unknown, MostLevels>

/** As `?fields=` may leave it: no field of an entity is certain, while a schema's value is whole. */
type Narrowed<Of> = Of extends { '~fields': infer Fields } ? NarrowedFields<Newest<Fields>>
  : Of extends { '~item': infer Item } ? Array<Narrowed<Item>>
    : Of extends { '~members': infer Members } ? Narrowed<Members[keyof Members]>
      : Of extends () => infer Target ? Narrowed<Target> : OutputOf<Of>

type NarrowedValue<Each> =
  Each extends Field ? Narrowed<Each['spec']> | (true extends Each['nullable'] ? null : never) : never

type NarrowedFields<Fields> =
  { [Each in Extract<Fields, Field> as Each['name']]?: NarrowedValue<Each> }

type Under<Root, Key, Value> =
  Root extends Record<Key & string, infer Name extends string> ? Record<Name, Value> : Value

type RootOf<Of> = Of extends () => infer Target ? RootOf<Target>
  : Of extends { '~root': infer Root } ? Root : unknown

type NarrowedData<Present> =
  Present extends { '~paging': infer Paging } ? { items: Narrowed<Present>, paging: Paging }
    : Present extends { '~item': infer Item } ? Under<RootOf<Item>, 'plural', Narrowed<Present>>
      : RootOf<Present> extends { alwaysList: true }
        ? Under<RootOf<Present>, 'plural', Array<Narrowed<Present>>>
        : Under<RootOf<Present>, 'singular', Narrowed<Present>>

/** A `streamOf` also answers with one row a line. */
export type RowContent<Present, Fields> = Present extends { '~isStream': true, '~item': infer Item }
  ? { 'application/x-ndjson': AsJson<true extends Fields ? Narrowed<Item> : OutputOf<Item>> }
  : unknown

/** A view has no schema, so its data is unknown. */
export type PresentedData<Present, Fields> = true extends Fields ? NarrowedData<Present>
  : Present extends { schema: { '~unsafe': infer Data } } ? Data : unknown
