import { diffArrays } from 'diff';
import { ELLIPSIS, leadingWords, trailingWords, truncate } from '../../../common/text.js';
import { keep, type Transcript } from '../transcript.js';

const CONTEXT_ROWS = 2;
/** Bounds the time for two long texts that have little in common. */
const MAX_CHANGED_ROWS = 500;
/** Two values up to this length fit in an annotation as they are. */
const MAX_PLAIN_VALUE = 600;
const [SHOWN_BEFORE, SHOWN_AFTER] = [80, 200];

/** Passes on a diff's changed rows and those next to them, so that a long diff still shows what changed. */
export class ChangedRows {
  private readonly before: string[] = [];
  private hasGap = false;
  private rowsAfter = 0;

  constructor(private readonly shown: Transcript) {}

  add(row: string, isChanged: boolean): void {
    if (isChanged) {
      for (const held of [...(this.hasGap ? [ELLIPSIS] : []), ...this.before.splice(0), row]) this.shown.add(held);
      this.hasGap = false;
      this.rowsAfter = CONTEXT_ROWS;
    } else if (this.rowsAfter > 0) {
      this.rowsAfter--;
      this.shown.add(row);
    } else if (this.before.push(keep(row)) > CONTEXT_ROWS) {
      this.before.shift();
      this.hasGap = true;
    }
  }
}

/** For a crate that prints both texts whole, and marks their difference only by colour. */
export function addDifference(shown: Transcript, expected: string[], actual: string[]): void {
  const changes = diffArrays(expected, actual, { maxEditLength: MAX_CHANGED_ROWS }) ?? [
    { value: expected, removed: true, added: false },
    { value: actual, removed: false, added: true },
  ];
  shown.add('Difference (-expected, +actual):');
  const rows = new ChangedRows(shown);
  for (const { value, added, removed } of changes) {
    for (const text of value) rows.add(`${added ? '+' : removed ? '-' : ' '}${text}`, added || removed);
  }
}

/** The two values of `assert_eq!`. Long ones are cut down to the part where they first differ. */
export function aroundFirstDifference(left: string, right: string): [string, string] {
  if (Math.max(left.length, right.length) <= MAX_PLAIN_VALUE) return [left, right];
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  const wordStart = leadingWords(`${left} `, same).length;
  const lead = trailingWords(left.slice(0, wordStart), SHOWN_BEFORE);
  const shorten = (value: string) => {
    const rest = value.slice(wordStart);
    // A value without spaces is one long word, which may be shown only whole.
    const fitting = truncate(rest, same - wordStart + SHOWN_AFTER);
    return `${lead.length < wordStart ? ELLIPSIS : ''}${lead}${fitting.length > same - wordStart + 1 ? fitting : rest}`;
  };
  return [shorten(left), shorten(right)];
}
