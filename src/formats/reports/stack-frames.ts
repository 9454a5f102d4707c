import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { cached } from '../../common/cache.js';
import { ancestorsOf } from '../../common/files.js';
import type { Place, Related } from '../../model/finding.js';
import { GoSources, isLoggingCall } from '../go/sources.js';
import type { ReadContext } from '../reader.js';
import { linesOf } from './formats.js';
import { jvmSources } from './jvm-sources.js';
import { reportBases } from './sources.js';

const MAX_FRAME_LENGTH = 1000;
const PYTHON_FRAME = /^\s*File "([^"]+)", line (\d+)/;
/** A method's name may hold spaces and brackets in Kotlin and Groovy. */
const JVM_FRAME =
  /^\s*(?:at )?(?:[^\s/(]*\/){0,2}([\w$.]+)\.([^.]+)\(([\w$ -]+\.(?:java|kts?|scala|groovy|clj)):(\d+)\)/;
/** The end of `file.ext:line:column`, or of .NET's `file.ext:line 12`. */
const POSITION = /(?<=\.[a-z]\w{0,9}):(?:line )?(\d+)(?::(\d+))?/i;
/** What stands before a path in the frames of Node, Vitest, RSpec, Rust and .NET. */
const BEFORE_PATH = /^\s*(?:at (?:async )?|[❯#] )?|\(|panicked at | in | (?=\S+$)/g;
/** The body of a test in JavaScript or Ruby is a function without a name. */
const ANONYMOUS = /<anonymous>|^\s*(?:at (?:async )?|❯ )\S+$|:in .block /;
const TEST_CODE =
  /(?:^|[/._-])(?:tests?|specs?|testing|conftest|e2e)(?:[/._-]|$)|[a-z](?:Tests?|Spec|IT)[/.]|testFixtures/;
const MANIFESTS = ['package.json', 'pyproject.toml', 'setup.py', 'setup.cfg', 'pytest.ini', 'Gemfile', 'composer.json'];

interface Frame extends Place {
  /** The line of the trace, which names the function. */
  text: string;
}

/** What a report says of a failed test. */
export interface FailedTest {
  name: string;
  /** Its class or package. */
  suite: string;
  /** Its own file, when that is known. */
  path?: string;
  /** False for an exception that the test did not expect. */
  isAssertion: boolean;
}

/** The file that a report names. Its paths may start in the project that the report lies in. */
export function fileOfReport(name: string, context: ReadContext): string | undefined {
  const bases = basesOfReport(context);
  return context.repository.resolve(name, name.endsWith('.rs') ? [...context.cargoBases(), ...bases] : bases);
}

/** What has been looked up on disk for a context's current folders. Most frames recur in every trace. */
interface Known {
  from: readonly string[];
  bases: readonly string[];
  /** By class and file name. */
  jvmFiles: Map<string, readonly string[]>;
}

const knownByContext = new WeakMap<ReadContext, Known>();

function knownIn(context: ReadContext): Known {
  const from = context.bases();
  let known = knownByContext.get(context);
  if (known?.from !== from)
    knownByContext.set(context, (known = { from, bases: findBases(context), jvmFiles: new Map() }));
  return known;
}

export function basesOfReport(context: ReadContext): readonly string[] {
  return knownIn(context).bases;
}

function findBases(context: ReadContext): readonly string[] {
  const usual = reportBases(context);
  const file = usual.map((base) => resolve(base, context.source)).find(existsSync);
  const { root } = context.repository;
  const above =
    file === undefined ? [] : ancestorsOf(dirname(file)).filter((folder) => folder.startsWith(join(root, '/')));
  const projects = above.filter((folder) => MANIFESTS.some((name) => existsSync(join(folder, name))));
  return [...new Set([...projects, ...usual, ...above])];
}

/** The frames of a stack trace that lie in the repository, innermost first. `suite` is the test's class or package. */
export function framesInRepository(trace: string, suite: string, context: ReadContext): Place[] {
  return framesOf(trace, suite, context).map(placeOf);
}

/**
 * Where a test failed: on its own line, with a shared assertion function as related. An unexpected exception in the
 * code under test stays where it was thrown, with the test's line as related.
 */
export function placeOfFailure(
  trace: string,
  test: FailedTest,
  context: ReadContext,
): (Place & { related?: Related[] }) | undefined {
  const frames = framesOf(trace, test.suite, context);
  const [innermost] = frames;
  if (!innermost) return undefined;
  const own = ownFrame(frames, test);
  if (!own || (own.path === innermost.path && own.line === innermost.line)) return placeOf(own ?? innermost);
  const isInHelper = test.isAssertion || innermost.path === own.path || TEST_CODE.test(innermost.path ?? '');
  return isInHelper || own.path === test.path
    ? { ...placeOf(own), related: [{ ...placeOf(innermost), message: 'failed here' }] }
    : { ...placeOf(innermost), related: [{ ...placeOf(own), message: 'called from here' }] };
}

function placeOf({ path, line, column }: Place): Place {
  return { path, line, column };
}

function ownFrame(frames: readonly Frame[], { name, path }: FailedTest): Frame | undefined {
  // The first place of Go's output or of Rust's panic is the failing call already.
  if (/\.(?:go|rs)$/.test(frames[0]?.path ?? '') && path === undefined) return frames[0];
  const method = name.replace(/\s*[([].*/, '');
  const runsTest = ({ text }: Frame) =>
    [`.${method}(`, `$${method}$`, `.${method}$`].some((call) => text.includes(call)) || text.endsWith(` in ${method}`);
  const named = method === '' ? undefined : frames.find(runsTest);
  if (named) return named;
  const file = frames.some((frame) => frame.path === path)
    ? path
    : frames.findLast((frame) => TEST_CODE.test(frame.path ?? ''))?.path;
  const inFile = frames.filter((frame) => frame.path === file);
  return inFile.find(({ text }) => ANONYMOUS.test(text)) ?? inFile.at(-1);
}

function framesOf(trace: string, suite: string, context: ReadContext): Frame[] {
  const frames: Frame[] = [];
  for (const text of linesOf(trace)) {
    // A cause repeats the outer frames.
    if (frames.length > 0 && /^\s*(?:Caused by|Suppressed): /.test(text)) break;
    const place = text.length > MAX_FRAME_LENGTH ? undefined : placeIn(text, suite, context);
    if (place?.path !== undefined) frames.push({ ...place, text });
  }
  // Python prints the innermost frame last.
  return frames[0]?.path?.endsWith('.py') ? frames.reverse() : frames;
}

function placeIn(text: string, suite: string, context: ReadContext): Place | undefined {
  const [, script, scriptLine] = PYTHON_FRAME.exec(text) ?? [];
  if (script) return { path: fileOfReport(script, context), line: Number(scriptLine) };
  const [, className, , file, jvmLine] = JVM_FRAME.exec(text) ?? [];
  if (className && file) {
    const [path, other] = cached(knownIn(context).jvmFiles, `${className} ${file}`, () =>
      jvmSources(className, file, context),
    );
    return other === undefined ? { path, line: Number(jvmLine) } : undefined;
  }

  const position = POSITION.exec(text);
  if (!position) return undefined;
  const [line, column] = [Number(position[1]), position[2] === undefined ? undefined : Number(position[2])];
  const before = text.slice(0, position.index);
  const names = [...before.matchAll(BEFORE_PATH)].slice(0, 8).map((lead) => before.slice(lead.index + lead[0].length));
  const [first = ''] = names;
  if (/^[\w.-]+\.go$/.test(first)) return goPlace(first, line, suite, context);
  // Node's own modules are no files, whatever their paths end in.
  const [path] = names.flatMap((name) => (name.includes('node:') ? [] : (fileOfReport(name, context) ?? [])));
  return { path, line, column };
}

/** Go prints a bare file name, and the lines that a test logged like those where it failed. */
function goPlace(file: string, line: number, importPath: string, context: ReadContext): Place | undefined {
  const { repository } = context;
  const folder = new GoSources(context).folderOf(importPath);
  const parts = [...importPath.slice(-MAX_FRAME_LENGTH).split('/').slice(-16), file].filter(Boolean);
  const [path] =
    folder === undefined
      ? parts.flatMap((_, index) => repository.fileAt(parts.slice(index).join('/'), basesOfReport(context)) ?? [])
      : [repository.fileAt(file, [join(repository.root, folder)])];
  return path === undefined || isLoggingCall(repository.lines(path)?.[line - 1] ?? '') ? undefined : { path, line };
}
