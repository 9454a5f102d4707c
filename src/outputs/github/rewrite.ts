import { byPosition, gap } from '../../common/edits.js';
import type { Edit } from '../../model/finding.js';

/** Whole lines, `first` to `last`, and the lines that take their place. */
export interface Rewrite {
  first: number;
  last: number;
  lines: string[];
}

function isSame(one: Edit, other: Edit): boolean {
  const fields = ['line', 'column', 'endLine', 'endColumn', 'text'] as const;
  return fields.every((name) => one[name] === other[name]);
}

/** The edits of two fixes as one, unless they overlap or touch. Tools repeat one edit for the findings it mends. */
export function combine(edits: readonly Edit[], others: readonly Edit[]): Edit[] | undefined {
  const added = others.filter((other) => !edits.some((edit) => isSame(edit, other)));
  const areApart = added.every((other) => edits.every((edit) => gap(edit, other) > 0 || gap(other, edit) > 0));
  return areApart ? [...edits, ...added] : undefined;
}

/**
 * The ways to make `edits` by replacing whole lines, smallest first. None when the edits overlap, do not fit the
 * file, or change nothing that a suggestion can express.
 */
export function rewritesOf(edits: readonly Edit[], source: readonly string[]): Rewrite[] {
  const whole = applyEdits(edits, source);
  if (!whole) return [];
  let { first, last } = whole;
  const { lines } = whole;
  for (; first <= last && lines.length > 0 && lines.at(-1) === source[last - 1]; last--) lines.pop();
  for (; first <= last && lines.length > 0 && lines[0] === source[first - 1]; first++) lines.shift();
  if (first > last && lines.length === 0) return [];

  // A comment needs a line to sit on, and a block of one blank line reads as a deletion. A neighbour mends both.
  if (first <= last && !isOneBlank(lines)) return [{ first, last, lines }];
  const [above, below] = [source[first - 2], source[last]];
  return [
    ...(above === undefined ? [] : [{ first: first - 1, last, lines: [above, ...lines] }]),
    ...(below === undefined ? [] : [{ first, last: last + 1, lines: [...lines, below] }]),
  ];
}

function isOneBlank(lines: readonly string[]): boolean {
  return lines.length === 1 && lines[0] === '';
}

function applyEdits(edits: readonly Edit[], source: readonly string[]): Rewrite | undefined {
  const ordered = edits.toSorted(byPosition);
  const first = ordered[0]?.line;
  const last = ordered.at(-1)?.endLine;
  if (first === undefined || last === undefined || last > source.length) return undefined;

  const starts: number[] = [];
  let old = '';
  for (const line of source.slice(first - 1, last)) {
    starts.push(old.length);
    old += `${line}\n`;
  }
  const offsetOf = (line: number, column: number): number => {
    const characters = Array.from(source[line - 1] ?? '');
    if (column > characters.length + 1) return NaN;
    return (starts[line - first] ?? NaN) + characters.slice(0, column - 1).join('').length;
  };

  let text = '';
  let done = 0;
  for (const edit of ordered) {
    const [start, end] = [offsetOf(edit.line, edit.column), offsetOf(edit.endLine, edit.endColumn)];
    if (!(done <= start && start <= end)) return undefined;
    text += old.slice(done, start) + edit.text;
    done = end;
  }
  return { first, last, lines: (text + old.slice(done, -1)).split(/\r?\n/) };
}
