import { plural } from '../../common/text.js';
import type { Draft, Edit } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import { nextLine, type Change, type Hunk, type Side } from '../../common/unified-diff.js';
import { lengthIn, reportBases } from './sources.js';

/** The file of one `---` and `+++` pair, whose hunks are held against the disk. */
export class DiffTarget {
  /** The files in the repository that the headers may mean. */
  readonly paths: string[];
  /** Which side of the last hunk was on disk. */
  private side: 'before' | 'after' | undefined;
  private lineBreak: string | undefined;

  constructor(
    private readonly names: string[],
    private readonly context: ReadContext,
  ) {
    const bases = reportBases(context);
    const paths = names.flatMap((name) => bases.map((base) => context.repository.fileAt(name, [base])));
    this.paths = [...new Set(paths)].filter((path) => path !== undefined);
  }

  /** Reports a hunk if one of its sides is on disk, and says whether it was. */
  reportIfOnDisk(hunk: Hunk): boolean {
    for (const path of this.paths) {
      const lines = this.context.repository.lines(path) ?? [];
      const [before, after] = [fit(hunk.before, lines), fit(hunk.after, lines)];
      if (before < 0 && after < 0) continue;
      // Both can fit, as when lines are added at the end. Then the earlier hunks decide, or else the longer match.
      this.side = (before >= 0 && after >= 0 ? this.side : undefined) ?? (before >= after ? 'before' : 'after');
      for (const change of hunk.changes) {
        const draft = this.draftOf(change, path, this.side === 'after', lineCount(lines));
        const edit = this.side === 'before' && hunk.isWhole ? this.editOf(change, hunk, path, lines) : undefined;
        this.context.report({
          ...draft,
          fixes: edit && [{ description: 'Apply the diff', safe: true, edits: [edit] }],
        });
      }
      return true;
    }
    return false;
  }

  /** Reports a hunk on its old lines, with no fixes. */
  reportUnchecked(hunk: Hunk): void {
    const path = this.paths[0] ?? this.names[0];
    for (const change of hunk.changes) this.context.report(this.draftOf(change, path, false, Infinity));
  }

  private draftOf(change: Change, path: string | undefined, isApplied: boolean, lastLine: number): Draft {
    const { removed, added } = change;
    const line = Math.max(1, Math.min(isApplied ? change.newLine : change.oldLine, lastLine));
    const span = (isApplied ? added : removed).length;
    return {
      tool: this.context.tool,
      level: 'warning',
      message: describe(change, isApplied),
      detail: [...removed.map((text) => `-${text}`), ...added.map((text) => `+${text}`)].join('\n'),
      path,
      line,
      endLine: span > 1 ? line + span - 1 : undefined,
      blocking: false,
      isDiff: true,
      bases: [this.context.repository.root],
    };
  }

  private editOf(change: Change, { after }: Hunk, path: string, lines: readonly string[]): Edit | undefined {
    const { oldLine: line, newLine, removed, added } = change;
    if (line > lines.length) return undefined;
    this.lineBreak ??= /\r?\n/.exec(this.context.repository.text(path) ?? '')?.[0] ?? '\n';
    const endsBare = added.length === 0 || (after.lacksFinalBreak && newLine + added.length === nextLine(after));
    const text = added.join(this.lineBreak) + (endsBare ? '' : this.lineBreak);
    const next = line + removed.length;
    const takesLastLine = next > lines.length;
    // A change of line ends alone cannot be seen once they are stripped, and its fix would do nothing.
    if (takesLastLine === endsBare && isSame(change)) return undefined;
    if (!takesLastLine) return { path, line, column: 1, endLine: next, endColumn: 1, text };
    const endColumn = lengthIn('codePoints', lines.at(-1) ?? '') + 1;
    return { path, line, column: 1, endLine: lines.length, endColumn, text };
  }
}

function lineCount(lines: readonly string[]): number {
  return lines.length - (lines.at(-1) === '' ? 1 : 0);
}

/** How well a side matches the file: below 0 if it does not, and more for a longer match. */
function fit(side: Side, lines: readonly string[]): number {
  const lastLine = nextLine(side) - 1;
  if (lastLine > lineCount(lines) || side.lines.some((text, index) => text !== lines[side.start - 1 + index]))
    return -1;
  const endsBare = lastLine === lines.length;
  if (side.lacksFinalBreak && !endsBare) return -1;
  // Python's difflib does not mark a missing final line break, so a side without the mark still fits.
  return side.lines.length * 2 + (side.lacksFinalBreak === endsBare ? 1 : 0);
}

function isSame({ removed, added }: Change): boolean {
  return removed.length === added.length && removed.every((text, index) => text === added[index]);
}

function describe(change: Change, isApplied: boolean): string {
  const [removed, added] = [change.removed.length, change.added.length];
  const count = isApplied ? added || removed : removed || added;
  const subject = `${isSame(change) ? 'The ending of ' : ''}${plural(count, 'line')}`;
  const verb = removed === 0 ? 'added' : added === 0 ? 'removed' : 'changed';
  if (!isApplied) return `${subject} should be ${verb}`;
  return `${subject} ${isSame(change) || count === 1 ? 'was' : 'were'} ${verb}`;
}
