import { RegexSet } from '../../input/prefilter/index.js';
import type { TestCounts } from '../../model/outcome.js';
import type { LineReader, ReadContext } from '../reader.js';

const MAX_LINE_LENGTH = 500;

type Kind = keyof TestCounts | 'total';

/** What runners call each kind of result. A test that is expected to fail counts as skipped, as in JUnit reports. */
const WORDS = Object.entries({
  passed: /^(?:tests? )?(?:pass(?:ed|ing)?|succeeded|xpassed)$/,
  failed: /^(?:fail(?:ed|ing|ures?)?|errors?|cancelled|interrupted|invalid|unexpected successes)$/,
  skipped:
    /^(?:skip(?:ped|s)?|pending|todo|ignored|incomplete|excluded|canceled|did not run|xfailed|expected fail(?:ures?)?|failed as expected)$/,
  flaky: /^flak(?:y|es)$/,
  total: /^(?:total|(?:doc)?tests?(?: run| completed)?|runs?|examples?|propert(?:y|ies))$/,
} satisfies Record<Kind, RegExp>) as [Kind, RegExp][];

/** The regexes for the totals that runners print. */
export class CountPatterns {
  readonly starts: readonly RegExp[];
  private readonly bundled: RegexSet;

  /** `bundled` are trusted. `own` runs the regexes of the user's files. */
  constructor(
    bundled: readonly string[],
    private readonly own: readonly ((line: string) => RegExpExecArray | null)[],
  ) {
    const regexes = [...new Set(bundled)].map((source) => new RegExp(source));
    this.bundled = new RegexSet(...regexes);
    this.starts = own.length > 0 ? [/^/] : regexes;
  }

  /** The named groups of the first that matches. */
  groupsIn(line: string): Partial<Record<string, string>> | undefined {
    for (const exec of this.own) {
      const match = exec(line);
      if (match) return match.groups;
    }
    return this.bundled.exec(line)?.groups;
  }
}

/** Counts tests from the totals that runners print. It takes no line. */
export class CountReader implements LineReader {
  private lastTotal = 0;

  /** `patterns` is called at the first line, as it may need the whole catalogue. */
  constructor(
    private readonly patterns: () => CountPatterns,
    private readonly context: ReadContext,
  ) {}

  get starts(): readonly RegExp[] {
    return this.patterns().starts;
  }

  read(line: string): boolean {
    const groups = line.length < MAX_LINE_LENGTH ? this.patterns().groupsIn(line) : undefined;
    if (groups) this.count(groups);
    return false;
  }

  private count(groups: Partial<Record<string, string>>): void {
    const found = countsIn(groups.list ?? groups.ofTotal ?? '');
    for (const [kind] of WORDS) {
      const text = groups[kind];
      if (text !== undefined) found[kind] = /^\d+$/.test(text) ? Number(text) : 1;
    }
    const { total = 0, failed = 0, skipped = 0, flaky = 0 } = found;
    const others = failed + skipped + flaky;
    // The total on an earlier line was counted as passed.
    const passed =
      groups.ofTotal === undefined ? (found.passed ?? Math.max(0, total - others)) : -Math.min(others, this.lastTotal);
    this.lastTotal = total;
    this.context.countTests({ passed, failed, skipped, flaky });
  }
}

/** Reads a list such as "1 failed, 2 passed" or "Failures: 1, Skipped: 0". Unknown words are passed over. */
function countsIn(list: string): Partial<Record<Kind, number>> {
  const found: Partial<Record<Kind, number>> = {};
  for (const item of list.toLowerCase().split(/[,|]/)) {
    const number = /\d+/.exec(item)?.[0];
    const words = item.replace(/\(.*|[\d:=.]/g, '').trim();
    const [kind] = WORDS.find(([, regex]) => regex.test(words)) ?? [];
    if (kind && number !== undefined) found[kind] = (found[kind] ?? 0) + Number(number);
  }
  return found;
}
