export interface Explained {
  code: string
  params?: Record<string, unknown>
  message: string
  isDefault: boolean
}
