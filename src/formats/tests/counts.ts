import { lineGate } from '../../common/line-gate.js';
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

/** Gives the named groups of the first `counts` regex that matches a line. */
export type CountPatterns = (line: string) => Partial<Record<string, string>> | undefined;

/** `bundled` are trusted, and start with `^`. `own` runs the regexes of the user's files. */
export function countPatterns(
  bundled: readonly string[],
  own: readonly ((line: string) => RegExpExecArray | null)[],
): CountPatterns {
  const sources = [...new Set(bundled)];
  const gate = lineGate(sources);
  const all = [...own, ...sources.map((source) => new RegExp(source)).map((regex) => regex.exec.bind(regex))];
  return (line) =>
    own.length > 0 || gate.test(line) ? all.map((exec) => exec(line)).find(Boolean)?.groups : undefined;
}

/** Counts tests from the totals that runners print. Every line goes on to `next`. */
export class CountReader implements LineReader {
  private lastTotal = 0;

  constructor(
    private readonly patterns: CountPatterns,
    private readonly context: ReadContext,
    private readonly next: LineReader,
  ) {}

  read(line: string): boolean {
    const groups = line.length < MAX_LINE_LENGTH ? this.patterns(line) : undefined;
    if (groups) this.count(groups);
    return this.next.read(line);
  }

  interrupt(): void {
    this.next.interrupt?.();
  }

  finish(): void | Promise<void> {
    return this.next.finish();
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
