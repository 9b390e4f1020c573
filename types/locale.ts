/** The options of `localePlugin`. */
export interface LocaleOptions {
  /** The language tags on offer, such as `en` or `zh-Hant`. The first is the default. */
  locales: readonly string[]
}

declare module 'fastify' {
  interface FastifyRequest {
    /** One of `locales`, spelt as it is there. A hook may set another. */
    locale: string
  }
}
