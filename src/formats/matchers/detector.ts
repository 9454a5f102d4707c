import { PLACE, type Cue } from '../../input/cues.js';
import type { Matcher } from './matcher.js';
import { anchoredUnion, branchesOf, requiredText } from './shortcuts.js';
import { Shortlist } from './shortlist.js';

const NONE: readonly Matcher[] = [];

/** Tells, at the cost of a few regexes for the whole catalogue, which matchers a line of unknown origin may be for. */
export class Detector {
  readonly cues: readonly Cue[];
  /** The candidates for a line that has a place and no hint. */
  readonly unhinted: Shortlist;
  private readonly matchers: readonly Matcher[];
  private readonly hints: readonly string[];
  private hintRegexes: [RegExp, RegExp] | undefined;

  constructor(matchers: readonly Matcher[]) {
    this.matchers = matchers
      .filter(({ options }) => options.detect && !options.runnerOnly)
      .sort((a, b) => (b.options.detect ?? 0) - (a.options.detect ?? 0));
    this.unhinted = new Shortlist(this.matchers.filter(({ options }) => !options.hint));
    this.hints = [...new Set(this.matchers.flatMap(({ options }) => (options.hint ? branchesOf(options.hint) : [])))];
    const cueOf = (hint: string): Cue => {
      if (hint.startsWith('^')) return { start: hint.slice(1) };
      return requiredText(hint) ? { text: requiredText(hint) } : { regex: hint };
    };
    this.cues = ['place', ...this.hints.map(cueOf)];
  }

  /** Likeliest first. */
  candidates(line: string): readonly Matcher[] {
    const hasPlace = PLACE.test(line);
    if (!this.hasHint(line)) return hasPlace ? this.unhinted.of(line) : NONE;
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
