// Compiles files with declarations, then compiles those declarations, and prints a report as JSON.
// It is a process of its own, since the compiler is slow under coverage.
import { readFileSync } from 'node:fs'
import { basename, join, relative } from 'node:path'
import { writeFiles } from './install.js'

const { compiler, root, runs } = JSON.parse(readFileSync(process.argv[2], 'utf8'))
const { default: ts } = await import(compiler)

function compile ({ name, files, consumers = {}, compilerOptions }) {
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, root)
  const host = cachingHost(options)
  const sources = ts.createProgram(files, options, host)
  const errors = [
    ...sources.getOptionsDiagnostics(), ...sources.getGlobalDiagnostics(), ...errorsIn(sources, files)
  ]

  // Into a folder of each project, since an import would prefer a source that stood beside them.
  const outPath = path => relative(root, path).replace(/[\\/]/, `/${name}/`)
  const texts = {}
  for (const file of files) {
    const write = (path, text) => { texts[outPath(path)] = text }
    errors.push(...sources.emit(sources.getSourceFile(file), write, undefined, true).diagnostics)
  }
  for (const [path, text] of Object.entries(consumers)) texts[outPath(path)] = text
  writeFiles(root, texts)

  const paths = Object.keys(texts).map(path => join(root, path))
  const declarations = ts.createProgram(paths, { ...options, composite: false }, host)
  errors.push(...errorsIn(declarations, paths))
  return {
    errors: errors.map(error => ts.formatDiagnostic(error, host).trim()),
    anys: paths.flatMap(path => namesWithAny(declarations.getSourceFile(path))),
    texts,
    loaded: sources.getSourceFiles().map(({ fileName }) => fileName)
  }
}

const parsed = new Map()

/** Parses each file once for all the programs that resolve modules alike. */
function cachingHost (options) {
  const host = ts.createCompilerHost(options)
  const { getSourceFile } = host
  host.getCurrentDirectory = () => root
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors
  host.getSourceFile = (path, format) => {
    const key = `${options.module} ${path}`
    if (!parsed.has(key)) parsed.set(key, getSourceFile(path, format))
    return parsed.get(key)
  }
  return host
}

// File by file, so that declarations are checked, and other packages' are not.
function errorsIn (program, paths) {
  return paths.map(path => program.getSourceFile(path)).flatMap(file =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
}

/** The compiler writes `any` for a type that it cannot spell out, and says nothing. */
function namesWithAny (file) {
  const hasAny = node => node.kind === ts.SyntaxKind.AnyKeyword || ts.forEachChild(node, hasAny)
  const nameOf = node => (node.declarationList?.declarations[0] ?? node).name?.getText(file)
  return file.statements.filter(hasAny).map(node => `${basename(file.fileName)} ${nameOf(node)}`)
}

console.log(JSON.stringify(Object.fromEntries(runs.map(run => [run.name, compile(run)]))))
