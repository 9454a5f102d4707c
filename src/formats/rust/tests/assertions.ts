import type { LineReader } from '../../reader.js';
import { keep, Transcript } from '../transcript.js';
import { addDifference, ChangedRows } from './differences.js';
import { parseLocation, type Location } from './panics.js';

/** What an assertion or snapshot crate printed about one failure, apart from any panic. */
export interface AssertionReport {
  crate: string;
  /** The assertion. */
  location?: Location;
  /** The snapshot file or the trybuild case, as printed. */
  file?: string;
  /** For a crate that does not panic with a message. */
  reason?: string;
  /** What the annotation shows: the values or their difference. */
  shown: Transcript;
}

/** Fills in a report, and gets each further line by `yield`. It returns false when its last line was not its own. */
type Parse = (report: AssertionReport, first: RegExpExecArray) => Generator<undefined, boolean, string>;

const MAX_REPORT_LINES = 20_000;
const INSTA_ROW = /^[ \d]+│([-+ ].*)?$/;
const TRYBUILD_FENCE = /^┈{20,}$/;
/** The harness or the runtime goes on, so a report that is still open was cut short. */
const INTERRUPTION = /^(?:test result: |---- .* stdout ----$)/;

// prettier-ignore
const CRATES: { crate: string; start: RegExp; parse: Parse; isUnmistakable?: true }[] = [
  { crate: 'insta', start: /^━+ Snapshot (?:Summary|Differences) ━+$/, parse: insta, isUnmistakable: true },
  { crate: 'expect-test', start: /^error: (expect test failed)$/, parse: expectTest, isUnmistakable: true },
  { crate: 'trybuild', start: /^test (.+\.rs) (?:\[should [a-z ]+\] )?\.\.\. (mismatch|error|wip)$/, parse: trybuild, isUnmistakable: true },
  { crate: 'trybuild', start: TRYBUILD_FENCE, parse: trybuildOutput, isUnmistakable: true },
  { crate: 'assert2', start: /^Assertion failed at (.+\.rs:\d+:\d+):$/, parse: assert2 },
  { crate: 'googletest', start: /^(?:Error: )?(Value of: .*)$/, parse: googletest },
];

/** Follows the reports of these crates in a text. Each is handed over at its first line, and filled in afterwards. */
export class AssertionParser implements LineReader {
  readonly starts = CRATES.map(({ start }) => start);
  private open?: ReturnType<Parse>;
  private linesLeft = 0;

  /** Outside a test's own output, `onlyUnmistakable` leaves the wordings that other tools have too. */
  constructor(
    private readonly onReport: (report: AssertionReport) => void,
    private readonly onlyUnmistakable = false,
  ) {}

  isBusy(): boolean {
    return this.open !== undefined;
  }

  /** True when the line belongs to a report. */
  read(line: string): boolean {
    if (this.open) {
      const step = this.linesLeft-- > 0 && !INTERRUPTION.test(line) ? this.open.next(line) : undefined;
      if (!step || step.done) this.open = undefined;
      if (step && step.value !== false) return true;
    }
    for (const { crate, start, parse, isUnmistakable } of CRATES) {
      const first = isUnmistakable || !this.onlyUnmistakable ? start.exec(line) : null;
      if (!first) continue;
      const report = { crate, shown: new Transcript(20) };
      this.open = parse(report, first);
      this.open.next('');
      this.linesLeft = MAX_REPORT_LINES;
      if (parse !== trybuildOutput) this.onReport(report);
      return true;
    }
    return false;
  }
}

/** Whether a line is trybuild's verdict on a case, which looks like the harness's verdict on a test. */
export function isTrybuildVerdict(line: string): boolean {
  return CRATES.some(({ parse, start }) => parse === trybuild && start.test(line));
}

function* insta(report: AssertionReport): ReturnType<Parse> {
  const rows = new ChangedRows(report.shown);
  for (;;) {
    const line = yield;
    if (line.startsWith("thread '")) return false;
    if (/^(?:─+┴─+|━+)$/.test(line)) return true;
    const [, key, value = ''] = /^(Source|Snapshot file): (.*)$/.exec(line) ?? [];
    const row = INSTA_ROW.exec(line);
    if (row) rows.add(row[1] ?? '', /^[-+]/.test(row[1] ?? ''));
    else if (key === 'Source') report.location = parseLocation(value);
    else if (key !== undefined) report.file = keep(value);
    else if (line === '-old snapshot') report.shown.add('Difference (-snapshot, +actual):');
    else if (line === '+new results' && report.shown.text() === '') report.shown.add('There is no snapshot yet for:');
  }
}

function* expectTest(report: AssertionReport, [, reason]: RegExpExecArray): ReturnType<Parse> {
  const place = /^ +--> (.*)$/.exec(yield)?.[1];
  if (place === undefined) return false;
  report.reason = reason;
  report.location = parseLocation(place);
  if (!report.location) report.file = keep(place);
  yield* linesUntil(/^Expect:$/);
  // Each text stands between two rows of dashes, and may hold such a row itself.
  const text = (lines: string[]) => lines.slice(1, lines.lastIndexOf('----'));
  const expected = text(yield* linesUntil(/^Actual:$/));
  const actual = text(yield* linesUntil(/^Diff:$/));
  addDifference(report.shown, expected, actual);
  yield* linesUntil(/^----$/);
  yield* linesUntil(/^----$/);
  return true;
}

function* trybuild(report: AssertionReport, [, file = '', verdict]: RegExpExecArray): ReturnType<Parse> {
  report.file = keep(file);
  const { shown } = report;
  if (verdict === 'mismatch') {
    shown.add(`${file} does not give the errors in its .stderr file.`);
    const [expected, actual] = [yield* nextQuotation(), yield* nextQuotation()];
    addDifference(shown, expected, actual);
    return true;
  }
  if (verdict === 'wip') {
    shown.add(`${file} has no .stderr file yet.`);
    return false;
  }
  const line = yield;
  if (TRYBUILD_FENCE.test(line)) {
    shown.add(`${file} does not compile:`);
    for (const row of yield* linesUntil(TRYBUILD_FENCE)) shown.add(row);
  } else {
    shown.add(`${file}: ${line}`);
    if (line === 'Test case failed at runtime.') for (const row of yield* nextQuotation()) if (row) shown.add(row);
  }
  return true;
}

/** What trybuild quotes of a case that passed is no finding either. */
function* trybuildOutput(): ReturnType<Parse> {
  yield* linesUntil(TRYBUILD_FENCE);
  return true;
}

function* nextQuotation(): Generator<undefined, string[], string> {
  yield* linesUntil(TRYBUILD_FENCE);
  return yield* linesUntil(TRYBUILD_FENCE);
}

function* assert2(report: AssertionReport, [, place = '']: RegExpExecArray): ReturnType<Parse> {
  report.location = parseLocation(place);
  for (let line = yield; line !== ''; line = yield) report.shown.add(line);
  return false;
}

function* googletest(report: AssertionReport, [, first = '']: RegExpExecArray): ReturnType<Parse> {
  for (let line = first; ; line = yield) {
    report.location = line.startsWith('  at ') ? parseLocation(line.slice('  at '.length)) : undefined;
    if (report.location) return true;
    report.shown.add(line);
  }
}

/** The lines before the next that matches `end`, which is passed over. */
function* linesUntil(end: RegExp): Generator<undefined, string[], string> {
  const lines: string[] = [];
  for (let line = yield; !end.test(line); line = yield) lines.push(keep(line));
  return lines;
}
