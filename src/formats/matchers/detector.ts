import type { Matcher } from './matcher.js';
import { anchoredUnion, branchesOf } from './shortcuts.js';

/** `name:12` or `name(12`, but no time of day. */
const PLACE = /[:(]\d(?<![[:]\d\d..)(?<=(?:[^\s\d]|[A-Za-z][-_.]?\d{1,20})[:(].)(?<!\dT\d\d..)/;
const NONE: readonly Matcher[] = [];

/** Tells, at the cost of a few regexes for the whole catalogue, which matchers a line of unknown origin may be for. */
export class Detector {
  private readonly matchers: readonly Matcher[];
  private readonly hints: readonly string[];
  private hintRegexes: [RegExp, RegExp] | undefined;

  constructor(matchers: readonly Matcher[]) {
    this.matchers = matchers
      .filter(({ options }) => options.detect && !options.runnerOnly)
      .sort((a, b) => (b.options.detect ?? 0) - (a.options.detect ?? 0));
    this.hints = [...new Set(this.matchers.flatMap(({ options }) => (options.hint ? branchesOf(options.hint) : [])))];
  }

  /** Likeliest first. */
  candidates(line: string): readonly Matcher[] {
    const hasPlace = PLACE.test(line);
    if (!hasPlace && !this.hasHint(line)) return NONE;
    return this.matchers.filter((matcher) =>
      matcher.options.hint ? matcher.exec(matcher.options.hint, line) : hasPlace,
    );
  }

  private hasHint(line: string): boolean {
    // Kept apart because a regex that is anchored throughout is tried at one position only.
    const [anchored, floating] = (this.hintRegexes ??= [
      anchoredUnion(this.hints.filter((hint) => hint.startsWith('^'))),
      new RegExp(this.hints.filter((hint) => !hint.startsWith('^')).join('|') || '[]', 's'),
    ]);
    return anchored.test(line) || floating.test(line);
  }
}
