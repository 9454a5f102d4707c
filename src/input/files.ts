import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { decodeFile } from '../common/decode.js';
import { isFile } from '../process/launch.js';

export const STANDARD_INPUT = '-';

export interface InputFile {
  /** Relative to the workspace, for messages. */
  name: string;
  /** Absolute. Absent for standard input. */
  path?: string;
}

/**
 * The files that `input-file` names, each once, and a fault for each pattern that names none. `outputs` are this run's
 * own files, which no glob takes in.
 */
export async function findInputFiles(
  patterns: readonly string[],
  workspace: string,
  outputs: readonly string[],
): Promise<{ files: InputFile[]; faults: string[] }> {
  const faults: string[] = [];
  const ignore = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const paths = new Set<string>();
  for (const pattern of patterns) {
    if (pattern.startsWith('!')) continue;
    const literal = resolve(workspace, pattern);
    if (pattern === STANDARD_INPUT || existsSync(literal)) {
      paths.add(pattern === STANDARD_INPUT ? pattern : literal);
      continue;
    }
    const { glob } = await import('tinyglobby');
    const slashed = process.platform === 'win32' ? pattern.replaceAll('\\', '/') : pattern;
    const found = await glob(slashed, { cwd: workspace, absolute: true, dot: true, expandDirectories: false, ignore });
    const matched = found.map((file) => resolve(file)).filter((file) => !outputs.includes(file) && isFile(file));
    if (matched.length === 0) {
      faults.push(
        `input-file: "${pattern}" matches no file in ${workspace}. ` +
          'Check the path, which is relative to that folder, and that the tool wrote the file.',
      );
    }
    for (const file of matched.sort()) paths.add(file);
  }
  if (ignore.length === patterns.length)
    faults.push('input-file: it holds only exclusions. Name the files to read too.');
  const files = [...paths].map((path) =>
    path === STANDARD_INPUT
      ? { name: 'standard input' }
      : { name: relative(workspace, path).replaceAll(sep, '/'), path },
  );
  return { files, faults };
}

/**
 * Whether a .json, .sarif or .xml file that was read as a log is what is left of a report. Alone, it may be cargo's JSON after some
 * lines of text, so it must then be empty or hold a report's head.
 */
export function isRuinedReport({ path }: InputFile, isAmongReports: boolean): boolean {
  if (path === undefined || !/\.(?:json|sarif|xml)$/i.test(path) || !isFile(path)) return false;
  const head = headOf(path);
  if (/^\s*[{[<]/.test(head)) return false;
  return (isAmongReports && /\.json$/i.test(path)) || /^[\s\0]*$|\{\s*"version":\s*\d+,\s*"passed":/.test(head);
}

/** When the oldest of the files was last written, in milliseconds since 1970. Undefined if all are pipes. */
export function oldestChange(files: readonly InputFile[]): number | undefined {
  const times = files.flatMap(({ path }) => (path !== undefined && isFile(path) ? statSync(path).mtimeMs : []));
  return times.length === 0 ? undefined : times.reduce((oldest, time) => Math.min(oldest, time));
}

function headOf(path: string): string {
  const head = Buffer.alloc(4096);
  const descriptor = openSync(path, 'r');
  try {
    return decodeFile(head.subarray(0, readSync(descriptor, head)));
  } finally {
    closeSync(descriptor);
  }
}

/** Names each leg by the part of its report's path that the others do not share: `linux` for `out/linux/report.json`. */
export function legNames(paths: readonly string[]): string[] {
  const split = paths.map((path) => path.replace(/\.json$/i, '').split('/'));
  const [first = []] = split;
  const isShared = (index: number) =>
    first.length > 1 && split.every((parts) => parts.length > 1 && parts.at(index) === first.at(index));
  while (isShared(0)) for (const parts of split) parts.shift();
  while (isShared(-1)) for (const parts of split) parts.pop();
  return split.map((parts) => parts.join('/'));
}
