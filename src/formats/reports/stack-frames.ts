import type { Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { linesOf } from './formats.js';
import { reportBases } from './sources.js';

const MAX_FRAME_LENGTH = 1000;
const PYTHON_FRAME = /^\s*File "([^"]+)", line (\d+)/;
const JVM_FRAME = /^\s*at (?:[^\s/(]*\/){0,2}([^\s/(]+)\(([\w$-]+\.\w+):(\d+)\)/;
/** The end of `file.ext:line:column`, or of .NET's `file.ext:line 12`. */
const POSITION = /(?<=\.[a-z]\w{0,9}):(?:line )?(\d+)(?::(\d+))?/i;
/** What stands before a path in the frames of Node, Vitest, RSpec, Rust and .NET. */
const BEFORE_PATH = /^\s*(?:at (?:async )?|[❯#] )?|\(|panicked at | in | (?=\S+$)/g;
const JVM_SOURCE_FOLDERS = ['test', 'main'].flatMap((set) =>
  ['java', 'kotlin', 'scala', 'groovy'].map((language) => `src/${set}/${language}/`),
);

interface Frame {
  /** What the file may be called, likeliest first. */
  names: string[];
  line: number;
  column?: number;
}

/** The frames of a stack trace that lie in the repository, innermost first. `suite` is the test's class or package. */
export function framesInRepository(trace: string, suite: string, context: ReadContext): Place[] {
  const bases = reportBases(context);
  const places: Place[] = [];
  for (const text of linesOf(trace)) {
    const frame = text.length > MAX_FRAME_LENGTH ? undefined : frameOf(text, suite, context.source);
    for (const name of frame?.names ?? []) {
      const path = context.repository.fileAt(name, name.endsWith('.rs') ? [...context.cargoBases(), ...bases] : bases);
      if (path === undefined) continue;
      places.push({ path, line: frame?.line, column: frame?.column });
      break;
    }
  }
  // Python prints the innermost frame last.
  return places[0]?.path?.endsWith('.py') ? places.reverse() : places;
}

function frameOf(text: string, suite: string, source: string): Frame | undefined {
  const [, script, scriptLine] = PYTHON_FRAME.exec(text) ?? [];
  if (script) return { names: [script], line: Number(scriptLine) };
  const [, method, file, jvmLine] = JVM_FRAME.exec(text) ?? [];
  if (method && file) return { names: jvmNames(method, file, source), line: Number(jvmLine) };

  const position = POSITION.exec(text);
  if (!position) return undefined;
  const before = text.slice(0, position.index);
  const names = [...before.matchAll(BEFORE_PATH)].slice(0, 8).map((lead) => before.slice(lead.index + lead[0].length));
  const [first = ''] = names;
  return {
    names: /^[\w.-]+\.go$/.test(first) ? goNames(first, suite) : names,
    line: Number(position[1]),
    column: position[2] === undefined ? undefined : Number(position[2]),
  };
}

/** A JVM frame has a package and a bare file name. The report's own path tells which module they are in. */
function jvmNames(method: string, file: string, source: string): string[] {
  const inPackage = [...method.split('.').slice(0, -2), file].join('/');
  const output = source.search(/(?<=[/\\])(?:target|build)[/\\]/);
  const modules = output < 0 ? [''] : [source.slice(0, output), ''];
  return modules.flatMap((module) => [...JVM_SOURCE_FOLDERS, 'src/', ''].map((folder) => module + folder + inPackage));
}

/** Go prints a bare file name. Its folder is some tail of the package's import path. */
function goNames(file: string, importPath: string): string[] {
  const parts = [...importPath.slice(-MAX_FRAME_LENGTH).split('/').slice(-16), file].filter(Boolean);
  return parts.map((_, index) => parts.slice(index).join('/'));
}
