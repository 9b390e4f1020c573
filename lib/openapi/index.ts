export { jsendTransform } from './transform.js'
export { jsendTransformObject } from './transform-object.js'
