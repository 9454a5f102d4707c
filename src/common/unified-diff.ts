import { detach } from './text.js';

const HUNK_HEADER = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+(\d{1,9})(?:,(\d{1,9}))? @@/;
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
    const text = detach(line.slice(1));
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

/** git quotes as C does, with each byte of a non-ASCII character in octal. */
export function unquote(quoted: string): string {
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (C_ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}
