export const NO_BRANCH =
  'has a value that fits no branch of its union, or only an open one. Only what they share is sent'

/** Gives a function that emits a process warning, on its first call only. */
export function onceWarning (code: string, message: string): () => void {
  let isGiven = false
  return () => {
    if (!isGiven) process.emitWarning(message, { type: 'FastifyJSendWarning', code })
    isGiven = true
  }
}
