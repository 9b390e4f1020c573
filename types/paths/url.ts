// From a route's path to OpenAPI's template of it, such as `/books/{id}`.

/** A letter, a digit or an underscore. */
type IsWord<Char extends string> = Char extends '_' | `${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}`
  ? true
  : Lowercase<Char> extends Uppercase<Char> ? false : true

/** What follows a regular expression, whose first bracket is open. */
type AfterPattern<Text, Open extends unknown[] = [0]> = Open extends [unknown, ...infer Outer]
  ? Text extends `${infer First}${infer Rest}`
    ? AfterPattern<Rest, First extends '(' ? [...Open, 0] : First extends ')' ? Outer : Open>
    : ''
  : Text

type InName<Text, Done extends string> = Text extends `${infer First}${infer Rest}`
  ? First extends '(' ? Template<AfterPattern<Rest>, `${Done}}`>
    : IsWord<First> extends false ? Template<Text, `${Done}}`> : InName<Rest, `${Done}${First}`>
  : `${Done}}`

type Template<Text, Done extends string = ''> = Text extends `${infer Before}:${infer After}`
  ? After extends `:${infer Rest}`
    ? Template<Rest, `${Done}${Before}:`>
    : InName<After, `${Done}${Before}{`>
  : Text extends `${infer Before}*` ? `${Done}${Before}{*}` : `${Done}${Text & string}`

type WithoutLastStep<Url, Done extends string = ''> = Url extends `/${infer Step}/${infer Rest}`
  ? WithoutLastStep<`/${Rest}`, `${Done}/${Step}`>
  : Done extends '' ? '/' : Done

/** A path whose last parameter is optional has two templates, since OpenAPI requires each parameter. */
export type Templates<Url> =
  Url extends `${infer Whole}?` ? Template<Whole> | Template<WithoutLastStep<Whole>> : Template<Url>

export type NamesIn<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | NamesIn<Rest>
  : never
