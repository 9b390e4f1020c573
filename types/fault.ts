// Finds where in a value it departs from the type that it should have. This is slow beside a plain
// comparison, so ask only about a value that is known not to fit.

type Leaf = string | number | bigint | boolean | symbol | null | undefined | Date |
  ((...args: never[]) => unknown)
type Listing<Item> = readonly Item[] | ReadonlySet<Item> | IterableIterator<Item>
type ItemOf<List> = List extends Listing<infer Item> ? Item : never
type Objects<Type> = Exclude<Type, Leaf | Listing<unknown>>

/** `path` leads on from the value, as in `.address.zip` or `[].name`. */
interface Fault<Path extends string = string, Problem extends string = string> {
  path: Path
  problem: Problem
}

type Under<Step extends string, Found> =
  Found extends Fault ? Fault<`${Step}${Found['path']}`, Found['problem']> : never

/** The faults that are no more steps away than `Steps` has elements. */
type Faults<Value, Target, Steps> =
  [Value] extends [Target] ? never
    : unknown extends Value ? Fault<'', 'is of unknown type'>
      : [Extract<Value, null>] extends [Target]
          ? [Extract<Value, undefined>] extends [Target]
              ? VariantFaults<Value, Target, Steps>
              : Fault<'', 'may be undefined'>
          : Fault<'', 'may be null'>

type VariantFaults<Value, Target, Steps> =
  Value extends Target ? never
    : Value extends Leaf ? Fault<'', 'does not fit'>
      : Steps extends [unknown, ...infer Left]
        ? Value extends Listing<unknown>
          ? ListFaults<Value, Extract<Target, Listing<unknown>>, Left>
          : ObjectFaults<Value, Objects<Target>, Left>
        : never

type ListFaults<Value, Target, Steps> =
  [Target] extends [never] ? Fault<'', 'is a list'>
    : [ItemOf<Value>] extends [ItemOf<Target>] ? Fault<'', 'does not fit'>
        : Under<'[]', Faults<ItemOf<Value>, ItemOf<Target>, Steps>>

type ObjectFaults<Value, Target, Steps> =
  [Target] extends [never] ? Fault<'', 'does not fit'>
    : [Target] extends [OneFrom<Target>] ? KeyFaults<Value, Target, Steps>
        : BranchFaults<Value, Target, Tagged<Value, Target>, Steps>

// In a union, only the branch with the value's tag says anything of use.
type BranchFaults<Value, Target, Meant, Steps> =
  [Meant] extends [never] ? TagFault<OtherTags<Value, Target> & keyof Target, Value, Target>
    : [Meant] extends [OneFrom<Meant>] ? KeyFaults<Value, Meant, Steps> : Fault<'', 'fits no variant'>

type TagFault<Key, Value, Target> = [Key] extends [never] ? Fault<'', 'fits no variant'>
  : Key extends keyof Value & keyof Target & string
    ? Value[Key] extends Target[Key] ? Fault<'', 'fits no variant'> : Fault<`.${Key}`, 'fits no variant'>
    : never

type Tagged<Value, Target> =
  Target extends unknown ? [OtherTags<Value, Target>] extends [never] ? Target : never : never

/** The keys under which `Target` lists literals, and the value has something else. */
type OtherTags<Value, Target> = Target extends unknown ? {
  [Key in keyof Target & keyof Value]: IsLiteral<Target[Key]> extends true
    ? Value[Key] extends Target[Key] ? never : Key
    : never
}[keyof Target & keyof Value] : never

type IsLiteral<Type> = [Type] extends [string | number | boolean]
  ? string extends Type ? false : number extends Type ? false : boolean extends Type ? false : true
  : false

type KeyFaults<Value, Target, Steps> = Target extends unknown
  ? KeyFault<Value, Target, string extends keyof Target ? keyof Value : keyof Target, Steps>
  : never

type KeyFault<Value, Target, Key, Steps> = Key extends keyof Target & (string | number)
  ? Under<string extends Key ? '.*' : `.${Key}`, Key extends keyof Value
    ? Faults<Value[Key], Target[Key], Steps>
    : {} extends Pick<Target, Key> ? never : Fault<'', 'is missing'>>
  : never

/** One member of a union: of several signatures, the compiler infers from the last. */
type OneFrom<Union> =
  (Union extends unknown ? (get: () => Union) => void : never) extends (get: infer Each) => void
    ? Each extends () => infer Last ? Last : never
    : never

// One step further each time, since a recursive model repeats its fault along endless paths.
type Nearest<Value, Target, Steps extends unknown[] = [0]> =
  Steps['length'] extends 9 ? never
    : [Faults<Value, Target, Steps>] extends [never] ? Nearest<Value, Target, [...Steps, 0]>
        : OneFrom<Faults<Value, Target, Steps>>

type Clause<Key extends string, Found> = [Found] extends [never] ? ''
  : Found extends Fault
    ? Found['path'] extends '' ? '' : `: '${Key}${Found['path']}' ${Found['problem']}`
    : never

/** Such as `: 'profile.address.zip' may be null`. Empty unless the fault is 1 to 8 steps inside. */
export type Where<Key extends string, Value, Target> = Clause<Key, Nearest<Value, Target>>
