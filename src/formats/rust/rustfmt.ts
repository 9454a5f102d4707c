import { detach } from '../../common/text.js';
import type { Draft, Edit } from '../../model/finding.js';
import type { LineReader, ReadContext } from '../reader.js';
import { Transcript } from './transcript.js';

const HEADER = /^Diff in (.+)(?::| at line )(\d+):$/;
const WRONG_LINE_ENDS = 'Incorrect newline style in ';
/** rustfmt starts a new block after this many unchanged lines. */
const CONTEXT_LINES = 3;
const MAX_FIX_CHARACTERS = 4_000_000;
const FORMAT = { tool: 'rustfmt', rule: 'format', level: 'error', blocking: false } as const;

/** Lines `from` up to but not including `to` become `added`. */
interface Change {
  from: number;
  to: number;
  added: string[];
}

interface Block {
  path: string;
  /** The file's lines, for as long as the block agrees with them. */
  source?: readonly string[];
  nextLine: number;
  unchangedRun: number;
  addedCharacters: number;
  changes: Change[];
  transcript: Transcript;
}

/** Reads `rustfmt --check`: one finding for each block of its diff. */
export class RustfmtReader implements LineReader {
  readonly starts = [HEADER, new RegExp(`^${WRONG_LINE_ENDS}`)];
  private block?: Block;
  private file?: { path: string; lineEnd: string };

  constructor(private readonly context: ReadContext) {}

  isBusy(): boolean {
    return this.block !== undefined;
  }

  read(line: string): boolean {
    if (this.block) {
      if (addRow(this.block, line)) return true;
      this.finish();
    }
    if (line.startsWith('Diff in ')) return this.open(line);
    if (!line.startsWith(WRONG_LINE_ENDS)) return false;
    const path = detach(line.slice(WRONG_LINE_ENDS.length));
    this.context.report({ ...FORMAT, path, message: 'Line ends differ from the newline_style of rustfmt' });
    return true;
  }

  finish(): void {
    const block = this.block;
    this.block = undefined;
    const first = block?.changes[0];
    const last = block?.changes.at(-1);
    if (!block || !first || !last) return;
    const { path, source, changes } = block;
    // What follows the final line break is a line to rustfmt, but not to GitHub.
    const lastLine = source ? Math.max(1, source.length - (source.at(-1) === '' ? 1 : 0)) : Infinity;
    const line = Math.min(first.from, lastLine);
    const draft: Draft = {
      ...FORMAT,
      message: 'Not formatted as rustfmt would format it',
      detail: block.transcript.text(),
      path,
      line,
      endLine: Math.min(Math.max(line, last.to - 1), lastLine),
    };
    if (source && block.addedCharacters <= MAX_FIX_CHARACTERS) {
      const lineEnd = this.lineEndOf(path);
      const edits = changes.map((change) => ({ path, ...editFor(change, source, lineEnd) }));
      draft.fixes = [{ description: 'Format with rustfmt', safe: true, edits }];
    }
    this.context.report(draft);
  }

  private open(line: string): boolean {
    const [, path, start] = HEADER.exec(line) ?? [];
    if (path === undefined) return false;
    const resolved = this.resolve(path);
    const lines = resolved === undefined ? undefined : this.context.repository.lines(resolved);
    this.block = {
      path: detach(path),
      source: lines?.length === 1 && lines[0] === '' ? [] : lines,
      nextLine: Number(start),
      unchangedRun: 0,
      addedCharacters: 0,
      changes: [],
      transcript: new Transcript(100),
    };
    return true;
  }

  private resolve(path: string): string | undefined {
    return this.context.repository.resolve(path, this.context.bases());
  }

  private lineEndOf(path: string): string {
    if (this.file?.path !== path) {
      const text = this.context.repository.text(this.resolve(path) ?? path) ?? '';
      this.file = { path, lineEnd: text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n' };
    }
    return this.file.lineEnd;
  }
}

/** False when the line is not a row of this block. */
function addRow(block: Block, row: string): boolean {
  // A log may have lost the one space that stands for an empty line.
  const sign = row[0] ?? ' ';
  const text = row.slice(1);
  const agrees = block.source?.[block.nextLine - 1] === text;
  if (sign === ' ') {
    const pastEnd = block.source !== undefined && !agrees && block.changes.length > 0;
    if (pastEnd || block.unchangedRun >= CONTEXT_LINES) return false;
    block.unchangedRun++;
  } else if (sign === '-' || sign === '+') {
    let change = block.unchangedRun === 0 ? block.changes.at(-1) : undefined;
    if (!change) block.changes.push((change = { from: block.nextLine, to: block.nextLine, added: [] }));
    block.unchangedRun = 0;
    if (sign === '-') change.to++;
    else if ((block.addedCharacters += row.length) <= MAX_FIX_CHARACTERS) change.added.push(detach(text));
  } else {
    return false;
  }
  if (sign !== '+') {
    if (!agrees) block.source = undefined;
    block.nextLine++;
  }
  block.transcript.add(row);
  return true;
}

function editFor({ from, to, added }: Change, source: readonly string[], lineEnd: string): Omit<Edit, 'path'> {
  if (to <= source.length) {
    return { line: from, column: 1, endLine: to, endColumn: 1, text: added.map((text) => text + lineEnd).join('') };
  }
  // The last line has no line end of its own, so here each line goes with the line end before it.
  const endOf = (line: number) => Array.from(source[line - 1] ?? '').length + 1;
  const end = { endLine: Math.max(1, source.length), endColumn: endOf(source.length) };
  if (from === 1 || (from < to && added.length > 0))
    return { line: from, column: 1, ...end, text: added.join(lineEnd) };
  return { line: from - 1, column: endOf(from - 1), ...end, text: added.map((text) => lineEnd + text).join('') };
}
