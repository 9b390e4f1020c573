// The option `names` of an entity. lib/entity/names.ts spells in the same way.

export type Casing = 'snake_case' | 'camelCase'

type CharactersOf<Text> = Text extends `${infer First}${infer Rest}` ? First | CharactersOf<Rest> : never
type Lower = CharactersOf<'abcdefghijklmnopqrstuvwxyz'>
type Upper = Uppercase<Lower>
type Digit = CharactersOf<'0123456789'>

/** Whether a capital starts a word, by the character before it and the text after it. */
type StartsWord<Before, After> = Before extends Lower | Digit ? true
  : Before extends Upper ? After extends `${Exclude<Lower, 's'> | `s${Lower}`}${string}` ? true : false
    : false

type Snake<Text, Before = '', Done extends string = ''> = Text extends `${infer First}${infer Rest}`
  ? Snake<Rest, First, First extends Upper
    ? `${Done}${StartsWord<Before, Rest> extends true ? '_' : ''}${Lowercase<First>}`
    : `${Done}${First}`>
  : Done

type Camel<Text, Before = '', Done extends string = ''> = Text extends `${infer First}${infer Rest}`
  ? [First, Before, Rest] extends ['_', Lower | Upper | Digit, `${Lower | Digit}${string}`]
      ? Camel<Capitalize<Rest>, First, Done>
      : Camel<Rest, First, `${Done}${First}`>
  : Done

/** The output name of a key, by the casing that `Flags` has, if any. */
export type Spelled<Key, Flags> = [Extract<Flags, Casing>] extends [never] ? Key
  : string extends Key ? Key : 'snake_case' extends Flags ? Snake<Key> : Camel<Key>
