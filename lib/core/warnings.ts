// Process warnings, for mistakes that need not stop an app.

/** What is said of a field or a failure's data that the filter sends in doubt. */
export const DOUBTS = {
  noBranch: {
    code: 'FST_JSEND_NO_BRANCH',
    text: 'has a value that fits no branch of its union, or only an open one. Only what they share ' +
      'is sent'
  },
  wrongType: {
    code: 'FST_JSEND_WRONG_TYPE',
    text: 'has a value of another type or form than its schema says, which cannot be converted and is ' +
      'sent as it is. Change the schema, or convert it in the query or with formatWith'
  }
}

export const DATE_AS_KEY = 'A Date has only milliseconds, and shifts a time with no zone, ' +
  'so it may not equal its column. Select a timestamp as text'

export function warn (code: string, message: string): void {
  process.emitWarning(message, { type: 'FastifyJSendWarning', code })
}

/** Gives a function that warns on its first call only. */
export function onceWarning (code: string, message: string): () => void {
  let isGiven = false
  return () => {
    if (!isGiven) warn(code, message)
    isGiven = true
  }
}
