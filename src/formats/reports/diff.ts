import { Hunk, unquote } from '../../common/unified-diff.js';
import type { LineReader, ReadContext } from '../reader.js';
import { DiffTarget } from './diff-findings.js';
import { badReport, CUT_SHORT, linesOf, MAX_REPORT_BYTES, type Origin } from './formats.js';

const FILE_HEADER =
  /^(?:diff |index |Index: |={10}|(?:old|new|new file|deleted file) mode |(?:dis)?similarity |rename |copy |Binary files |Only in )/;

/** Finds unified diffs in mixed text. A hunk counts only when its old or its new side is the file on disk. */
export function diffReader(context: ReadContext): LineReader {
  return new DiffReader(context);
}

/** Reads a text that is known to be a diff: every hunk counts, and a broken one is an error. */
export function readDiff(text: string, origin: Origin, context: ReadContext): void {
  let lineNumber = 0;
  let firstOther: number | undefined;
  let isDiff = false;
  const fail = (cause: string, line = lineNumber) => {
    throw badReport(origin, `line ${line}`, cause);
  };
  const reader = new DiffReader(context, fail);
  for (const line of linesOf(text)) {
    lineNumber++;
    if (reader.read(line) || isFileHeader(line)) isDiff = true;
    // npm's banner is all that a clean run prints.
    else if (!/^(?:> |\s*$)/.test(line)) firstOther ??= lineNumber;
  }
  reader.finish();
  if (!isDiff && firstOther !== undefined) fail('a "--- file" and "+++ file" header was expected', firstOther);
}

class DiffReader implements LineReader {
  readonly starts = [/^--- /];
  /** The previous line, if it began with `---`. */
  private oldHeader: string | undefined;
  private target: DiffTarget | undefined;
  private hunk: Hunk | undefined;
  private hunkLength = 0;
  private awaitsHunk = false;

  /** `fail` is given when the text is known to be a diff. */
  constructor(
    private readonly context: ReadContext,
    private readonly fail?: (cause: string) => never,
  ) {}

  isBusy(): boolean {
    return this.target !== undefined || this.oldHeader !== undefined;
  }

  read(line: string): boolean {
    if (this.target && this.readInFile(line)) return true;
    const { oldHeader } = this;
    this.oldHeader = line.startsWith('--- ') ? line : undefined;
    if (oldHeader === undefined || !line.startsWith('+++ ')) {
      if (this.fail && line.startsWith('@@ -')) this.fail('a hunk has no file header before it');
      return false;
    }
    const target = new DiffTarget(fileNames(oldHeader, line), this.context);
    this.awaitsHunk = this.fail !== undefined || target.paths.length > 0;
    if (this.awaitsHunk) this.target = target;
    return this.awaitsHunk;
  }

  interrupt(): void {
    this.endHunk(CUT_SHORT);
    this.oldHeader = undefined;
  }

  finish(): void {
    if (this.awaitsHunk || this.oldHeader !== undefined) this.fail?.(CUT_SHORT);
    this.interrupt();
  }

  private readInFile(line: string): boolean {
    this.hunkLength += line.length + 1;
    const withoutBom = line.charAt(1) === '\ufeff' ? line.charAt(0) + line.slice(2) : line;
    if (this.hunkLength <= MAX_REPORT_BYTES && this.hunk?.add(withoutBom)) return true;
    this.endHunk('a hunk has other lines than its header counts');
    this.hunk = Hunk.open(line);
    this.hunkLength = 0;
    if (!this.hunk) {
      if (this.awaitsHunk || line.startsWith('@@')) this.fail?.('a hunk header such as "@@ -1,2 +1,2 @@" was expected');
      // `-- ` opens the signature of a mailed patch.
      if (/^(?:\+|-(?!- ?$|-- ))/.test(line)) this.fail?.('a hunk has more lines than its header counts');
      this.target = undefined;
    }
    this.awaitsHunk = false;
    return this.hunk !== undefined;
  }

  private endHunk(fault: string): void {
    const { hunk, target } = this;
    this.hunk = undefined;
    if (!hunk || !target) return;
    if (!hunk.isWhole) this.fail?.(fault);
    if (!target.reportIfOnDisk(hunk) && this.fail) target.reportUnchecked(hunk);
  }
}

function isFileHeader(line: string): boolean {
  return FILE_HEADER.test(line);
}

/** Whether these lines are a diff and nothing else. A log with a diff inside needs the text readers too. */
export function looksLikeDiff(lines: readonly string[]): boolean {
  const start = lines.findIndex((line) => line !== '' && !isFileHeader(line));
  if (!lines[start]?.startsWith('--- ') || !lines[start + 1]?.startsWith('+++ ')) return false;
  return lines.every((line) => /^(?:[-+ @\\]|$)/.test(line) || isFileHeader(line));
}

/** What the file of a `---` and `+++` pair may be called, likeliest first. */
function fileNames(oldHeader: string, newHeader: string): string[] {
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
