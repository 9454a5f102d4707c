/** Lines `start` to `start + count - 1`. With a count of 0, the gap before line `start`. */
export interface Lines {
  start: number;
  count: number;
}

/** A run of changed lines, without context. */
export interface Hunk {
  before: Lines;
  after: Lines;
}

export interface FileChange {
  /** Absent for an added file. */
  oldPath?: string;
  /** Absent for a deleted file. */
  path?: string;
  /** In order. */
  hunks: Hunk[];
}

const EVERY_LINE: Lines = { start: 1, count: 2 ** 31 };
/** For a file whose changed lines are not known, or are all of them. */
export const WHOLE_FILE: Hunk = { before: EVERY_LINE, after: EVERY_LINE };

const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/;
const NAMED_ESCAPES: Partial<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  t: '\t',
  n: '\n',
  v: '\v',
  f: '\f',
  r: '\r',
};

function parseHunkHeader(line: string): Hunk | undefined {
  const match = HUNK_HEADER.exec(line);
  if (!match) return undefined;
  // An empty side names the line before the gap.
  const side = (start = '', count = '1') => ({ start: Number(start) + (count === '0' ? 1 : 0), count: Number(count) });
  return { before: side(match[1], match[2]), after: side(match[3], match[4]) };
}

/** Undoes git's C-style quoting, whose octal escapes are bytes of UTF-8. */
function unquote(name: string): string {
  if (!name.startsWith('"')) return name;
  const bytes = Buffer.from(name.slice(1, -1))
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (NAMED_ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** Reads the header lines of `git diff -U0 --no-prefix`. Content lines may be left out. */
export function parseGitDiff(lines: readonly string[]): FileChange[] {
  const changes: FileChange[] = [];
  let file: FileChange = { hunks: [] };
  for (const line of lines) {
    const hunk = parseHunkHeader(line);
    if (hunk) file.hunks.push(hunk);
    else if (line.startsWith('diff --git ')) {
      // The name twice, which may hold spaces. Where the two differ, the rename lines follow.
      const names = line.slice('diff --git '.length);
      const path = unquote(names.slice(0, (names.length - 1) / 2));
      file = { oldPath: path, path, hunks: [] };
      changes.push(file);
    } else if (line.startsWith('diff --')) file = { hunks: [] };
    else if (line.startsWith('new file ')) file.oldPath = undefined;
    else if (line.startsWith('deleted file ')) file.path = undefined;
    else if (line.startsWith('rename from ')) file.oldPath = unquote(line.slice('rename from '.length));
    else if (line.startsWith('rename to ')) file.path = unquote(line.slice('rename to '.length));
  }
  return changes;
}

/** A hunk as GitHub shows it, context included. */
export interface ShownHunk {
  /** The number of the first of `lines`. */
  start: number;
  /** The text after the change. */
  lines: string[];
  changes: Hunk[];
}

/** Reads the `patch` of a file in GitHub's API. */
export function parsePatch(patch: string): ShownHunk[] {
  const hunks: ShownHunk[] = [];
  let oldLine = 0;
  let open: Hunk | undefined;
  for (const line of patch.split('\n')) {
    const header = parseHunkHeader(line);
    const shown = hunks.at(-1);
    const sign = line.charAt(0);
    if (header) {
      hunks.push({ start: header.after.start, lines: [], changes: [] });
      oldLine = header.before.start;
      open = undefined;
    } else if (shown && /[-+ ]/.test(sign)) {
      if (sign === ' ') open = undefined;
      else {
        if (!open) {
          open = { before: { start: oldLine, count: 0 }, after: { start: shown.start + shown.lines.length, count: 0 } };
          shown.changes.push(open);
        }
        open[sign === '+' ? 'after' : 'before'].count++;
      }
      if (sign !== '+') oldLine++;
      if (sign !== '-') shown.lines.push(line.slice(1).replace(/\r$/, ''));
    }
  }
  return hunks;
}
