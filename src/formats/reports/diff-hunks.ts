import { detach } from '../../common/text.js';

const HUNK_HEADER = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+(\d{1,9})(?:,(\d{1,9}))? @@/;
const FILE_HEADER =
  /^(?:diff |index |Index: |={10}|(?:old|new|new file|deleted file) mode |(?:dis)?similarity |rename |copy |Binary files |Only in )/;
const C_ESCAPES: Partial<Record<string, string>> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

/** The old or the new text of a hunk. */
export interface Side {
  /** The number of its first line, or of the line that an empty side stands before. */
  start: number;
  /** How many lines the header promises. */
  count: number;
  lines: string[];
  lacksFinalBreak: boolean;
}

/** A run of changed lines. `oldLine` and `newLine` are where it begins on each side. */
export interface Change {
  oldLine: number;
  newLine: number;
  removed: string[];
  added: string[];
}

export class Hunk {
  readonly changes: Change[] = [];
  private lastMark = ' ';

  private constructor(
    readonly before: Side,
    readonly after: Side,
  ) {}

  static open(header: string): Hunk | undefined {
    const [, oldStart, oldCount, newStart, newCount] = HUNK_HEADER.exec(header) ?? [];
    return oldStart && newStart ? new Hunk(sideOf(oldStart, oldCount), sideOf(newStart, newCount)) : undefined;
  }

  get isWhole(): boolean {
    return !hasRoom(this.before) && !hasRoom(this.after);
  }

  /** False when the line cannot be part of this hunk. */
  add(line: string): boolean {
    const { before, after } = this;
    // Editors and logs trim the single space of an empty context line.
    const mark = line.charAt(0) || ' ';
    if (mark === '\\') {
      if (this.lastMark !== '+') before.lacksFinalBreak = true;
      if (this.lastMark !== '-') after.lacksFinalBreak = true;
      return true;
    }
    const sides = mark === ' ' ? [before, after] : mark === '-' ? [before] : mark === '+' ? [after] : [];
    if (sides.length === 0 || !sides.every(hasRoom)) return false;
    if (mark !== ' ' && this.lastMark === ' ') {
      this.changes.push({ oldLine: nextLine(before), newLine: nextLine(after), removed: [], added: [] });
    }
    const text = detach(line.slice(line.charAt(1) === '\ufeff' ? 2 : 1));
    if (mark !== ' ') this.changes.at(-1)?.[mark === '-' ? 'removed' : 'added'].push(text);
    for (const side of sides) side.lines.push(text);
    this.lastMark = mark;
    return true;
  }
}

function sideOf(start: string, count = '1'): Side {
  return { start: Number(start) + (count === '0' ? 1 : 0), count: Number(count), lines: [], lacksFinalBreak: false };
}

function hasRoom(side: Side): boolean {
  return side.lines.length < side.count;
}

export function nextLine(side: Side): number {
  return side.start + side.lines.length;
}

export function isFileHeader(line: string): boolean {
  return FILE_HEADER.test(line);
}

/** Whether these lines are a diff and nothing else. A log with a diff inside needs the text readers too. */
export function looksLikeDiff(lines: readonly string[]): boolean {
  const start = lines.findIndex((line) => line !== '' && !isFileHeader(line));
  if (!lines[start]?.startsWith('--- ') || !lines[start + 1]?.startsWith('+++ ')) return false;
  return lines.every((line) => /^(?:[-+ @\\]|$)/.test(line) || isFileHeader(line));
}

/** What the file of a `---` and `+++` pair may be called, likeliest first. */
export function fileNames(oldHeader: string, newHeader: string): string[] {
  const names = [nameIn(newHeader), nameIn(oldHeader)].filter((name) => name !== '' && name !== '/dev/null');
  const tails = names.map((name) => name.slice(name.indexOf('/') + 1));
  const [newName = '', oldName = 'a/'] = names;
  // git's `a/` and `b/`, or a pair such as `old/` and `new/`.
  const hasPrefixes =
    (/^[ab]\//.test(newName) && oldName.startsWith('a/') && (names.length === 1 || newName.startsWith('b/'))) ||
    (newName !== oldName && tails[0] === tails[1]);
  const likely = hasPrefixes ? [...tails, ...names] : names;
  return [...new Set([...likely, ...likely.map((name) => name.replace(/\.orig$/, ''))])];
}

function nameIn(header: string): string {
  const text = header.slice(4, 8192);
  const quoted = /^"((?:[^"\\]|\\.)*)"/.exec(text)?.[1];
  if (quoted !== undefined) return unquote(quoted);
  // After the name comes a time, or a label such as isort's `:before` or yapf's `(original)`.
  const [name = ''] = text.split(/\t| \d{4}-\d\d-\d\d[ T]\d\d:/, 1);
  return name.trimEnd().replace(/(?::before|:after| \((?:original|reformatted|formatted)\))$/, '');
}

/** git quotes as C does, with each byte of a non-ASCII character in octal. */
function unquote(quoted: string): string {
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (C_ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}
