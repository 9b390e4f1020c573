// The process behind `typeCheck`. It parses each library once, for all the checks of a suite.
const { default: ts } = await import(process.argv[2])

const { options } = ts.parseCommandLine(
  '--noEmit --strict --skipLibCheck --module nodenext --types node --experimentalDecorators'.split(' ')
)
const host = ts.createCompilerHost(options)
const { getSourceFile } = host
const parsed = new Map()
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors
host.getSourceFile = (path, format) => {
  if (!/\b(node_modules|dist)\//.test(path)) return getSourceFile(path, format)
  if (!parsed.has(path)) parsed.set(path, getSourceFile(path, format))
  return parsed.get(path)
}

process.on('message', files => {
  const program = ts.createProgram(files, options, host)
  process.send(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host))
})
