import { resolve } from 'node:path';
import type { Call } from '../input/wrappers/commands.js';
import type { Draft } from '../model/finding.js';
import type { Repository } from '../model/repository.js';

/** A program of a script, or of a package's script. */
interface Program {
  words: readonly string[];
  folder?: string;
  input?: string;
}

const STANDARD_INPUT = /^(?:-|\/dev\/stdin|<stdin>|<standard input>)$/;

/**
 * Chooses the folder for a draft's path when a script runs programs in several, since its output does not say where it
 * is. The draft gets the one folder that has the file, or none if several do. `start` is the script's first folder.
 */
export function inScriptFolder(
  draft: Draft,
  programs: readonly Program[],
  start: string,
  repository: Repository,
): Draft {
  const { path, tool } = draft;
  if (path && STANDARD_INPUT.test(path)) return onInputFile(draft, programs, start, repository);
  if (!path || programs.every(({ folder }) => folder === programs[0]?.folder)) return draft;
  const named = programs.filter(({ words }) => words.includes(tool));
  const folderByFile = new Map<string, string>();
  for (const { folder = '.' } of named.length > 0 ? named : programs) {
    const base = resolve(start, folder);
    const file = repository.fileAt(path, [base]);
    if (file !== undefined) folderByFile.set(file, base);
  }
  if (folderByFile.size === 0) return draft;
  return { ...draft, bases: folderByFile.size === 1 ? [...folderByFile.values()] : [] };
}

/** Moves a finding in a tool's standard input to the file that was fed to it, when the script feeds only one. */
function onInputFile(draft: Draft, programs: readonly Program[], start: string, repository: Repository): Draft {
  const [only, ...others] = programs.filter(({ input }) => input !== undefined);
  if (only?.input === undefined || only.folder === undefined || others.length > 0) return draft;
  const isItsOwn = programs.length === 1 || only.words.some((word) => word.includes(draft.tool));
  const bases = [resolve(start, only.folder)];
  return isItsOwn && repository.fileAt(only.input, bases) ? { ...draft, path: only.input, bases } : draft;
}

/** As `inScriptFolder`, for package scripts that run in another folder, as after `npm --prefix web`. Undefined if none does. */
export function inCalledFolder(
  draft: Draft,
  calls: readonly Call[],
  start: string,
  repository: Repository,
): Draft | undefined {
  if (!draft.path || calls.every(({ folder }) => folder === start) || STANDARD_INPUT.test(draft.path)) return undefined;
  const folders = [...new Set(calls.map(({ folder }) => folder))];
  if (folders.length > 1) return inScriptFolder(draft, calls, start, repository);
  return repository.fileAt(draft.path, folders) === undefined ? undefined : { ...draft, bases: folders };
}

/**
 * No banner marks where the last package's script ends. So a later call of the draft's tool, in the folder outside the
 * package, may have printed it too.
 */
export function afterLastPackage(
  draft: Draft,
  [folder, start]: readonly string[],
  calls: readonly Call[],
  repository: Repository,
): Draft {
  const later = calls.slice(1).filter((call) => call.folder === start && call.words.includes(draft.tool));
  return inScriptFolder(draft, [{ words: [draft.tool], folder }, ...later], repository.root, repository);
}
