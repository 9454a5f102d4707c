import type { Matcher } from './matcher.js';

/**
 * `name:12` or `name(12`. A name may end in digits (`a.f90`), but a time of day is none, not even after a date's `T`.
 * The rare characters come first, so that the engine seldom has to look behind.
 */
const PLACE = /[:(]\d(?<=(?:[^\s\d]|[A-Za-z][-_.]?\d{1,20})..)(?<!\dT\d\d..)/;

const NONE: readonly Matcher[] = [];

/** Tells, at the cost of a few regexes for the whole catalogue, which matchers a line of unknown origin may be for. */
export class Detector {
  private readonly matchers: readonly Matcher[];
  private readonly unhinted: readonly Matcher[];
  // Kept apart because a regex that is anchored throughout is tried at one position only.
  private readonly anchoredHints: RegExp;
  private readonly floatingHints: RegExp;

  constructor(matchers: readonly Matcher[]) {
    this.matchers = matchers
      .filter(({ options }) => options.detect && !options.runnerOnly)
      .sort((a, b) => (b.options.detect ?? 0) - (a.options.detect ?? 0));
    this.unhinted = this.matchers.filter(({ options }) => !options.hint);
    const hints = [...new Set(this.matchers.flatMap(({ options }) => (options.hint ? branchesOf(options.hint) : [])))];
    const anchored = hints.filter((hint) => hint.startsWith('^')).map((hint) => hint.slice(1));
    this.anchoredHints = new RegExp(`^(?:${anchored.join('|') || '(?!)'})`, 's');
    this.floatingHints = new RegExp(hints.filter((hint) => !hint.startsWith('^')).join('|') || '^(?!)', 's');
  }

  /** Likeliest first. */
  candidates(line: string): readonly Matcher[] {
    const hasPlace = PLACE.test(line);
    if (!this.anchoredHints.test(line) && !this.floatingHints.test(line)) return hasPlace ? this.unhinted : NONE;
    return this.matchers.filter((matcher) =>
      matcher.options.hint ? matcher.exec(matcher.options.hint, line) : hasPlace,
    );
  }
}

/** Splits a regex at each `|` that is in no group or class. */
function branchesOf(source: string): string[] {
  const branches = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of source.matchAll(/\\.|\[(?:\\.|[^\\\]])*\]|[()|]/g)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token !== '|' || depth > 0) continue;
    branches.push(source.slice(start, index));
    start = index + 1;
  }
  return [...branches, source.slice(start)];
}
