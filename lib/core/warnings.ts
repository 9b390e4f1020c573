// Process warnings, for mistakes that need not stop an app.

export const NO_BRANCH =
  'has a value that fits no branch of its union, or only an open one. Only what they share is sent'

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
