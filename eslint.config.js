import neostandard from 'neostandard'

const ignores = ['dist', '.cache', '.tap', 'benchmarks/peers/nest.js']

export default [
  ...neostandard({ ts: true, noJsx: true, filesTs: ['**/*.cts'], ignores }),
  { rules: { '@stylistic/max-len': ['error', { code: 105, ignoreUrls: true }] } },
  { files: ['**/*.{ts,cts}'], rules: { '@typescript-eslint/no-explicit-any': 'error' } },
  {
    files: ['lib/**/*.{ts,cts}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // In the CommonJS build, a chunk's exports are copies.
      'no-restricted-syntax': ['error', 'ExportNamedDeclaration > VariableDeclaration[kind="let"]']
    }
  }
]
