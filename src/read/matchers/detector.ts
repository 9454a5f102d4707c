import type { Matcher } from './matcher.js';
import { branchesOf, requiredText, searchFor } from './shortcuts.js';

/**
 * What follows the `:` or `(` of `name:12` or `name(12`. A name may end in digits (`a.f90`), but a time of day is none,
 * not even after a date's `T`.
 */
const AFTER_NAME = String.raw`\d(?<=(?:[^\s\d]|[A-Za-z][-_.]?\d{1,20})[:(].)(?<!\dT\d\d..)`;
const PLACE = new RegExp(`[:(]${AFTER_NAME}`);

const NOTHING = '^(?!)';
const NONE: readonly Matcher[] = [];

/** Tells, at the cost of a few regexes for the whole catalogue, which matchers a line of unknown origin may be for. */
export class Detector {
  private readonly matchers: readonly Matcher[];
  private readonly unhinted: readonly Matcher[];
  // Kept apart because a regex that is anchored throughout is tried at one position only.
  private readonly anchoredHints: RegExp;
  private readonly floatingHints: RegExp;
  private readonly placeOrFloatingHint: RegExp;

  constructor(matchers: readonly Matcher[]) {
    this.matchers = matchers
      .filter(({ options }) => options.detect && !options.runnerOnly)
      .sort((a, b) => (b.options.detect ?? 0) - (a.options.detect ?? 0));
    this.unhinted = this.matchers.filter(({ options }) => !options.hint);
    const hints = [...new Set(this.matchers.flatMap(({ options }) => (options.hint ? branchesOf(options.hint) : [])))];
    this.anchoredHints = anchoredUnion(hints.filter((hint) => hint.startsWith('^')));
    const floating = hints.filter((hint) => !hint.startsWith('^'));
    this.floatingHints = new RegExp(floating.join('|') || NOTHING, 's');
    const pivoted = searchFor(floating.map(requiredText).filter(Boolean), {
      pivots: ':(',
      followers: '0123456789',
      then: AFTER_NAME,
    });
    this.placeOrFloatingHint = new RegExp([pivoted, ...floating.filter((hint) => !requiredText(hint))].join('|'), 's');
  }

  /** Likeliest first. */
  candidates(line: string): readonly Matcher[] {
    if (!this.placeOrFloatingHint.test(line) && !this.anchoredHints.test(line)) return NONE;
    const hasPlace = PLACE.test(line);
    if (!this.anchoredHints.test(line) && !this.floatingHints.test(line)) return hasPlace ? this.unhinted : NONE;
    return this.matchers.filter((matcher) =>
      matcher.options.hint ? matcher.exec(matcher.options.hint, line) : hasPlace,
    );
  }
}

/** One regex for hints that start with `^`. Most then skip the indentation, which is done once for all of them. */
function anchoredUnion(hints: readonly string[]): RegExp {
  const byIndentation = new Map<string, string[]>();
  for (const hint of hints) {
    const indentation = /^\^(?:\\s[*+](?!\?))?/.exec(hint)?.[0] ?? '';
    byIndentation.set(indentation, [...(byIndentation.get(indentation) ?? []), hint.slice(indentation.length)]);
  }
  const branches = [...byIndentation].map(([indentation, rests]) => `${indentation}(?:${rests.join('|')})`);
  return new RegExp(branches.join('|') || NOTHING, 's');
}
