// What the tests use of lib/ that no subpath exports. This is built as dist/esm/test/internals.js,
// which shares the package's chunks and is not packed.
export { fingerprint } from '../lib/cache/route-hash.js'
export { targetOf } from '../lib/entity/declaration.js'
export { fitsInDocument } from '../lib/entity/schema-size.js'
export { remembering } from '../lib/http/negotiation.js'
export { presentableOf } from '../lib/present/presentable.js'
export { bundle } from '../lib/schema/bundle.js'
export { portable } from '../lib/schema/emit/portable.js'
export { fromStandardSchema } from '../lib/schema/standard-schema.js'
