import type { Facts } from '../facts.js'
import type { Flat, Parameters, RequestBody } from './request.js'
import type { PathsOptions, Responses } from './responses.js'
import type { Templates } from './url.js'

type FactsOf<Options> =
  Options extends { schema?: { '~endpoint'?: infer Known } } ? Extract<Known, Facts> : never

type TemplatesOf<Key, Options> = FactsOf<Options>['schema'] extends { hide: true } ? never
  : Key extends `${string} ${infer Url}` ? Templates<Url> : never

type MethodOf<Key> = Key extends `${infer Method} ${string}` ? Lowercase<Method> : never

// The `infer`s leave a result that names none of these types. To compare two results that did, the
// compiler would first study how each type varies with its parameters, which takes seconds.
type Operation<Path, Method, Of extends Facts, Options> =
  [Parameters<Path, Of>, Responses<Method, Of, Options>] extends [infer Takes, infer Gives]
    ? RequestBody<Of['schema']> & { parameters: Flat<Takes>, responses: Flat<Gives> }
    : never

// Keys that share a path are joined by the compiler, in one pass over the table.
type KeysByPath<Api> = { [Key in keyof Api as TemplatesOf<Key, Api[Key]>]: Key }

/**
 * The `paths` that openapi-typescript would write for an API from `defineApi`. `Options` are those of
 * the plugin's that change the answers.
 *
 * @example
 * const client = createClient<PathsOf<typeof api>>({ baseUrl: '/api' })
 */
export type PathsOf<Api, Options extends PathsOptions = {}> = {
  [Path in keyof KeysByPath<Api>]: {
    [Key in KeysByPath<Api>[Path] & keyof Api as MethodOf<Key>]:
    Operation<Path, MethodOf<Key>, FactsOf<Api[Key]>, Options>
  }
}
