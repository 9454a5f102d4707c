import { Hunk, unquote } from '../common/unified-diff.js';

/** Lines `start` to `start + count - 1`. With a count of 0, the gap before line `start`. */
export interface Lines {
  start: number;
  count: number;
}

/** A run of changed lines, without context. */
export interface ChangedLines {
  before: Lines;
  after: Lines;
}

export interface FileChange {
  /** Absent for an added file. */
  oldPath?: string;
  /** Absent for a deleted file. */
  path?: string;
  /** In order. */
  hunks: ChangedLines[];
}

const EVERY_LINE: Lines = { start: 1, count: 2 ** 31 };
/** For a file whose changed lines are not known, or are all of them. */
export const WHOLE_FILE: ChangedLines = { before: EVERY_LINE, after: EVERY_LINE };

function linesOf({ start, count }: Lines): Lines {
  return { start, count };
}

function nameOf(text: string): string {
  return text.startsWith('"') ? unquote(text.slice(1, -1)) : text;
}

/** Reads the header lines of `git diff -U0 --no-prefix`. Content lines may be left out. */
export function parseGitDiff(lines: readonly string[]): FileChange[] {
  const changes: FileChange[] = [];
  let file: FileChange = { hunks: [] };
  for (const line of lines) {
    const hunk = Hunk.open(line);
    if (hunk) file.hunks.push({ before: linesOf(hunk.before), after: linesOf(hunk.after) });
    else if (line.startsWith('diff --git ')) {
      // The name twice, which may hold spaces. Where the two differ, the rename lines follow.
      const names = line.slice('diff --git '.length);
      const path = nameOf(names.slice(0, (names.length - 1) / 2));
      file = { oldPath: path, path, hunks: [] };
      changes.push(file);
    } else if (line.startsWith('diff --')) file = { hunks: [] };
    else if (line.startsWith('new file ')) file.oldPath = undefined;
    else if (line.startsWith('deleted file ')) file.path = undefined;
    else if (line.startsWith('rename from ')) file.oldPath = nameOf(line.slice('rename from '.length));
    else if (line.startsWith('rename to ')) file.path = nameOf(line.slice('rename to '.length));
  }
  return changes;
}

/** A hunk as GitHub shows it, context included. */
export interface ShownHunk {
  /** The number of the first of `lines`. */
  start: number;
  /** The text after the change. */
  lines: string[];
  changes: ChangedLines[];
}

/** Reads the `patch` of a file in GitHub's API. */
export function parsePatch(patch: string): ShownHunk[] {
  const hunks: Hunk[] = [];
  for (const line of patch.split(/\r?\n|\r$/)) {
    const hunk = Hunk.open(line);
    if (hunk) hunks.push(hunk);
    else hunks.at(-1)?.add(line);
  }
  return hunks.map(({ after, changes }) => ({
    start: after.start,
    lines: after.lines,
    changes: changes.map(({ oldLine, newLine, removed, added }) => ({
      before: { start: oldLine, count: removed.length },
      after: { start: newLine, count: added.length },
    })),
  }));
}
