import type { Where } from './fault.js'
import type { StaticOf } from './schemas.js'

// Whether a value fits its spec. A misfit is a sentence, which the compiler shows as the type that
// an argument should have had.

type Nothing = null | undefined
type AnyFunction = (...args: never[]) => unknown
type Listing<Item> = readonly Item[] | ReadonlySet<Item> | IterableIterator<Item>

// Its `toJSON` may give null, as an invalid Date's does.
type LuxonValue = { toJSDate (): Date }

/** A value as a named entity sends it. A `Kept` one is left as it is. */
export type AsJson<Value, Kept = never> =
  Value extends string | number | boolean | Nothing | AnyFunction | Kept ? Value
    : Value extends Date | bigint | LuxonValue ? string
      : Value extends { toJSON (): infer Json } ? Json
        : Value extends readonly unknown[]
          ? number extends Value['length']
            ? Array<AsJson<Value[number], Kept>>
            : { -readonly [Index in keyof Value]: AsJson<Value[Index], Kept> }
          : Value extends ReadonlySet<infer Item> ? Array<AsJson<Item, Kept>>
            : Value extends object ? { [Key in keyof Value]: AsJson<Value[Key], Kept> } : Value

type Bit = 0 | 1 | 0n | 1n
type BsonNumber = { readonly _bsontype: 'Long' | 'Decimal128' }
type Convertible = Bit | BsonNumber

/**
 * A schema's type, widened by all that is converted to it whatever the value. Text and bigints are
 * not numbers here, since they may have more digits than one can hold.
 */
type Widened<Json> = [NonNullable<Json>] extends [string]
  ? string extends Json ? Json | number | Convertible : Json
  : [NonNullable<Json>] extends [boolean] ? boolean extends Json ? Json | Bit : Json
      : Json extends object ? { [Key in keyof Json]: Widened<Json[Key]> } : Json

/** The model, or the list of models, that a presenter takes. A recursive one is not looked into. */
export type InputOf<Of> =
  Of extends { '~isList': true, '~item': infer Item } ? Listing<InputOf<Item>>
    : Of extends { '~model': infer Model } ? Model : unknown

type IsNested<Of> = Of extends { '~isList': true } | { '~model': unknown } | (() => void) ? true : false

// The `infer`s make the compiler wait until the types are known. Without them it walks through the
// search whenever it compares two entities, and correct code takes ten times the work.
type Explained<GivenKey, GivenValue, GivenOf> =
  [GivenKey, GivenValue, GivenOf] extends [infer Key extends string, infer Value, infer Of]
    ? IsNested<Of> extends true
      ? `'${Key}' is not what its nested entity presents${Where<Key, Value, InputOf<Of>>}`
      : `'${Key}' does not fit its schema as JSON${
        Where<Key, AsJson<Value, Convertible>, Widened<StaticOf<Of>>>}`
    : never

type ConversionMisfit<Key extends string, GivenValue, GivenOf> =
  [GivenValue, GivenOf] extends [infer Value, infer Of]
    ? [AsJson<Value, Convertible>] extends [Widened<StaticOf<Of>>] ? never
        : [Value] extends [ArrayBufferView | ArrayBuffer]
            ? `'${Key}' does not fit its schema: it holds bytes, so give it a formatWith`
            : Explained<Key, Value, Of>
    : never

type ValueMisfit<Key extends string, Value, Of> =
  [Extract<Value, PromiseLike<unknown>>] extends [never]
    ? [Extract<Value, AnyFunction>] extends [never]
        ? IsNested<Of> extends true
          ? [Value] extends [InputOf<Of>] ? never : Explained<Key, Value, Of>
          : [AsJson<Value>] extends [StaticOf<Of>] ? never : ConversionMisfit<Key, Value, Of>
        : `'${Key}' is a method: call it in the option value`
    : `'${Key}' is a promise: await it before presenting`

type NullMisfit<Key extends string, Value, Of> =
  [Extract<Value, Nothing>] extends [never] ? never
    : null extends (IsNested<Of> extends true ? never : StaticOf<Of>) ? never
      : `'${Key}' may be null: add nullable: true, a default or exposeNull: false`

/** `never` if the value fits. `AllowsNull` says whether the field's options take care of null. */
export type Misfit<Key extends string, Value, Of, AllowsNull extends boolean> =
  0 extends 1 & Value ? never
    : | ValueMisfit<Key, Exclude<Value, Nothing>, Of>
    | (true extends AllowsNull ? never : NullMisfit<Key, Value, Of>)

type RequiredNames<Options> = Options extends unknown
  ? keyof { [Name in keyof Options as {} extends Pick<Options, Name> ? never : Name]: 0 }
  : never

/** A recursive entity is not looked into. */
type RequiredOptions<Of> =
  Of extends { '~item': infer Item } ? RequiredOptions<Item>
    : Of extends { '~options': infer Options } ? RequiredNames<Options>
      : Of extends { '~presents': { options: infer Options } } ? RequiredNames<Options> : never

type MissingOptions<Of, Options> = Exclude<RequiredOptions<Of>, RequiredNames<Options>> & string

/** A nested entity gets its parent's options. Were one missing, an `unless` would let its field out. */
export type OptionsMisfit<Specs, Options> = {
  [Key in keyof Specs & string]:
  `'${Key}' needs the option '${MissingOptions<Specs[Key], Options>}': require it in this entity too`
}[keyof Specs & string]

type TakesCareOfNull = { nullable: true } | { presence: 'omitsNull' }

export type FieldMisfit<Fields, Options> =
  Fields extends { key: infer Key extends string, value: infer Value, spec: infer Of }
    ? Misfit<Key, Value, Of, Fields extends TakesCareOfNull ? true : false> |
      OptionsMisfit<Record<Key, Of>, Options>
    : never

// The template makes the compiler print several misfits, and not the name of the type that found them.
export type Checked<Type, Misfits> = [Misfits] extends [never] ? Type : `${Misfits & string}`
