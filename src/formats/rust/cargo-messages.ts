import { join } from 'node:path';
import type { Draft, Place } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import type { Heading } from './text-diagnostics.js';
import { manifestLintOf } from './manifest-lints.js';
import { isMiriMessage } from './miri.js';
import { buildScriptOf, type Packages } from './packages.js';
import type { TestOutput } from './tests/output.js';

/** What one of cargo's own messages is about. */
export type Subject =
  'stop' | 'denial' | 'total' | 'build script' | 'script message' | 'manifest' | 'dependency' | 'compiler';

const oneOf = (...starts: string[]) => new RegExp(`^(?:${starts.join('|')})`);

// Many tools print `error: ...`, so only wordings that are cargo's alone are listed.
const SUBJECTS: [Subject, RegExp][] = [
  ['stop', oneOf('[Cc]ould not (?:compile|document) `', 'build script logged errors')],
  ['denial', oneOf('warnings are denied by `build\\.warnings`')],
  [
    'total',
    oneOf(
      'aborting due to ',
      '`[^`]+` \\([^)]*\\) generated \\d+ warning',
      '\\d+ warnings? emitted',
      'build failed, waiting for other jobs',
      '\\d+ targets? failed:',
      'command `[^`]*cargo[^`]* test --no-run ',
    ),
  ],
  ['build script', oneOf('failed to run custom build command for `')],
  ['script message', oneOf('[\\w-]+@\\d+\\.\\d+\\.\\d+[\\w.+-]*: ')],
  [
    'manifest',
    oneOf(
      'failed to (?:parse|load|verify) manifest (?:at|for) ',
      'failed to (?:read|parse) `[^`]*Cargo\\.toml`',
      '[^`]*Cargo\\.toml: ',
      'unused manifest key: ',
      'virtual workspace defaulting to ',
      '(?:profiles|patch|replace|resolver) for the non root package',
      'no edition set: ',
      '[Pp]atch `[^`]*` was not used in the crate graph',
      "current package believes it's in a workspace",
      'multiple workspace roots found',
      'two packages named `',
      'failed to parse lock file at',
      '(?:the lock file|cannot (?:create|update) the lock file) .*Cargo\\.lock',
      'rustc [\\d.]+\\S* is not supported by the following package',
      'package `[^`]*` cannot be built because it requires rustc',
    ),
  ],
  [
    'dependency',
    oneOf(
      'failed to get `[^`]*` as a dependency of package',
      'failed to load source for dependency `',
      'failed to select a version for ',
      'no matching package (?:named `|found$)',
      'cyclic package dependency: ',
    ),
  ],
  [
    'compiler',
    oneOf(
      'linking with `[^`]*` failed',
      'linker `[^`]*` not found',
      'could not find native static library `',
      "couldn't read `?[^`]*\\.rs`?: ",
      'internal compiler error: (?:compiler/|/rustc)',
    ),
  ],
];

/** The lines that go on a message of cargo's without being indented. */
export const CARGO_CONTINUATION = oneOf(
  'Caused by:$',
  '(?:note|help): ',
  '(?:package|workspace|current): +\\S*[\\\\/]',
  'referenced (?:by|via) ',
  'location searched: ',
  'searched package name: ',
  'perhaps (?:you meant|a crate was)',
  'required by package `',
  'candidate versions found',
  'versions that meet the requirements',
  'all possible versions conflict',
  '(?:the )?package `',
  'failed to select a version for ',
  'if you are looking for the prerelease',
  "As a reminder, you're using offline mode",
  'this may be fixable by',
  'If you want to try to generate the lock file',
  'Either upgrade ',
);

export function subjectOf(message: string): Subject | undefined {
  return isMiriMessage(message) || manifestLintOf(message) !== undefined
    ? 'compiler'
    : SUBJECTS.find(([, pattern]) => pattern.test(message))?.[0];
}

/** One of cargo's messages. `lines` starts at the heading, and `output` is what a failed build script printed. */
export interface CargoMessage {
  subject: Subject;
  heading: Heading;
  lines: string[];
  output?: TestOutput;
}

export function cargoDraft(found: CargoMessage, context: ReadContext, packages: Packages): Draft {
  const { subject, heading, lines } = found;
  const detail = lines.join('\n').trimEnd();
  const bases = context.cargoBases();
  const draft = { tool: 'cargo', level: heading.level, blocking: heading.level === 'error', detail, bases };
  const ours = (path: string | undefined) =>
    path !== undefined && context.repository.resolve(path, bases) !== undefined ? path : undefined;

  if (subject === 'build script' || subject === 'script message') {
    const [, name = '', folder] = /(?:^|`)([\w-]+)(?:@| v[^ `]+(?: \((.*)\)`)?)/.exec(heading.message) ?? [];
    const owners = packages.under(context.repository, folder === undefined ? bases : [folder, ...bases], name);
    const script = { path: ours(owners[0] && owners.length === 1 ? buildScriptOf(owners[0]) : undefined) };
    if (subject === 'script message') return { ...draft, ...script, message: heading.message };
    const panic = found.output?.panics().at(-1);
    const lastLine = lines.findLast((line) => line.trim() !== '')?.trim();
    const reason = panic?.message.text() ?? found.output?.error?.text() ?? lastLine ?? '';
    const place = ours(panic?.location?.path) === undefined ? script : panic?.location;
    return { ...draft, ...place, message: `build script of ${name} failed: ${reason}` };
  }
  const path = manifestOf(found, detail);
  const resolved = path === undefined ? undefined : context.repository.resolve(path, bases);
  const place = resolved === undefined ? {} : { path, ...lineIn(context.repository.lines(resolved) ?? [], detail) };
  return { ...draft, ...place, message: summarize(found) };
}

/** The file at fault: the last manifest that failed to parse, or else that of the package which asked for too much. */
function manifestOf({ subject, heading }: CargoMessage, text: string): string | undefined {
  if (subject === 'stop' || subject === 'denial' || /^(?:rustc|package) /.test(heading.message)) return undefined;
  if (heading.message.includes('lock file')) return 'Cargo.lock';
  const named =
    [...text.matchAll(/failed to (?:parse|verify) manifest at `(.*)`/g)].at(-1)?.[1] ??
    /^(?:package|current): +(.*Cargo\.toml)$/m.exec(text)?.[1] ??
    /^referenced .*workspace at `(.*)`/m.exec(text)?.[1] ??
    /^([^`]*Cargo\.toml): /.exec(heading.message)?.[1];
  if (named !== undefined) return named;
  const folder = /(?:by|of) package `[\w-]+ v\S+ \(((?:\/|[A-Za-z]:).*?)\)`/.exec(text)?.[1];
  if (folder !== undefined) return join(folder, 'Cargo.toml');
  // Cargo leaves the path out of what it says about the workspace's root manifest.
  return subject === 'manifest' ? 'Cargo.toml' : undefined;
}

/** The position that older cargo gives in words, or else the one line that sets the key in question. */
function lineIn(manifest: readonly string[], text: string): Place {
  const [, line, column] = /at line (\d+),? column (\d+)/.exec(text) ?? [];
  if (line !== undefined) return { line: Number(line), column: Number(column) };
  const key = (/unused manifest key: ([\w.-]+)/.exec(text) ??
    /^error: (?:failed to get|no matching package named|failed to select a version for[a-z ]*) `([\w-]+)/.exec(text) ??
    /^searched package name: `([\w-]+)/m.exec(text))?.[1]
    ?.split('.')
    .at(-1);
  if (!key) return {};
  const sets = new RegExp(`^\\s*(?:${key}\\s*[=.]|\\[(?:.*\\.)?${key}\\])`);
  const found = manifest.flatMap((row, index) => (sets.test(row) ? [index + 1] : []));
  return found.length === 1 ? { line: found[0] } : {};
}

/** The heading, then its causes. A manifest's path is the finding's place, so there the cause comes first. */
function summarize({ heading, lines }: CargoMessage): string {
  const rest = lines
    .slice(1)
    .map((line) => line.trim().replace(/^= /, ''))
    .filter((line) => !/^(?:$|Caused by:$|\d* ?\||TOML parse error at|could not parse input as TOML)/.test(line));
  const all = [heading.message.replace(/^[^`]*Cargo\.toml: /, ''), ...rest];
  const causes = all.slice(all.findLastIndex((line) => line.startsWith('failed to parse manifest at')) + 1);
  return (causes.length > 0 ? causes : all).slice(0, 12).join('\n');
}
