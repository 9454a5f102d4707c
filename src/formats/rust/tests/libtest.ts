import type { TestCounts } from '../../../model/outcome.js';
import type { LineReader, ReadContext } from '../../reader.js';
import type { TargetHint } from '../packages.js';
import { TestOutput } from './output.js';
import { keep } from '../transcript.js';

/** One test binary's report. */
export interface TestRun {
  context: ReadContext;
  bases: readonly string[];
  /** How many tests it announced. */
  size?: number;
  failed: Map<string, TestOutput>;
  /** From the verdicts so far, and in the end from its totals. */
  counts: Omit<TestCounts, 'flaky'>;
  isDoctests?: boolean;
  /** False when the process ended before its totals. */
  finished: boolean;
  /** The test that was started and has no verdict. The harness shows this only when it runs one test at a time. */
  running?: string;
  /** The binary, when the report is nextest's JSON. */
  nextestTarget?: TargetHint;
}

export interface LibtestLog {
  /** In order. */
  runs: TestRun[];
  sawDoctest: boolean;
}

/** The readers of what stands between the harness's own lines. */
export interface Neighbours {
  /** Reads cargo's lines about test binaries, which a merged log can have anywhere. */
  targets: LineReader;
  /** Reads what assertion crates print past the harness. Some of it looks like a verdict, so it goes first. */
  assertions: LineReader;
  /** Gets the other lines, and what another writer put on the line of a verdict that is still open. */
  others: LineReader;
}

export const DOCTEST_NAME = /^(.+?) - (?:(.*) )?\(line (\d+)\)$/;

const START = /^running (\d+) tests?$/;
/** libtest-mimic, which many custom harnesses use, pads the names and may put a kind before them. */
const VERDICT = /^test +(?:\[\w+\] +)?(\S(?:.*?\S)??) +\.\.\.(?: (.*)|$)/;
const LONE_FAILURE = /^test .* \.\.\. FAILED$/;
const TEST_MODE = / - (?:should panic|compile fail|compile)$/;
const TERSE_FAILURE = ' --- FAILED';
const SECTION = /^---- (.+) stdout ----$/;
/** libtest-mimic's heading, which has only the reason under it. */
const REASON_SECTION = /^---- (.+) ----$/;
const TOTALS = /^test result: (?:ok|FAILED)\. (\d+) passed; (\d+) failed; (\d+) ignored/;

/** Reads the standard test harness: verdicts as they come, then each failure's output, then the list of failures. */
export class LibtestReader implements LineReader {
  private run?: TestRun;
  /** Which part of the closing report is being read. */
  private part?: 'failures:' | 'successes:';
  private section?: TestOutput;
  /** True from a heading to its first section, if any: indented lines there are names. */
  private listing = false;
  /** The names under the latest heading. Only the last list counts, as a test can print such a heading too. */
  private readonly listed: string[] = [];
  /** A test's output can hold the reports of other test runs. */
  private nestedRuns = 0;
  private restOfLine = '';

  constructor(
    private readonly context: ReadContext,
    private readonly log: LibtestLog,
    private readonly readers: Neighbours,
  ) {}

  get starts(): RegExp[] {
    const { assertions, others } = this.readers;
    return [START, LONE_FAILURE, ...(assertions.starts ?? []), ...(others.starts ?? [])];
  }

  isBusy(): boolean {
    const { assertions, others } = this.readers;
    return this.run !== undefined || assertions.isBusy?.() === true || others.isBusy?.() === true;
  }

  read(line: string): boolean {
    const { assertions, others } = this.readers;
    const taken = (!this.part && assertions.read(line)) || this.take(line);
    const rest = taken ? this.restOfLine : line;
    this.restOfLine = '';
    if (taken && rest === '') this.interrupt();
    else if ((taken && assertions.read(rest)) || others.read(rest)) return true;
    return taken;
  }

  interrupt(): void {
    this.readers.others.interrupt?.();
  }

  finish(): void {
    this.close();
    this.readers.others.finish?.();
  }

  private take(line: string): boolean {
    const run = this.run;
    if (run && this.part) {
      this.readReport(run, line);
      return true;
    }
    if (line.startsWith('running ')) {
      const size = START.exec(line)?.[1];
      if (size !== undefined) this.open(Number(size));
      return size !== undefined;
    }
    if (run) return this.readProgress(run, line);
    // A log may have lost its beginning.
    return LONE_FAILURE.test(line) && this.readProgress(this.open(), line);
  }

  private close(): void {
    if (this.run) this.log.runs.push(this.run);
    this.run = this.part = this.section = undefined;
    this.nestedRuns = 0;
  }

  private open(size?: number): TestRun {
    this.close();
    return (this.run = { ...newRun(this.context), size });
  }

  private readProgress(run: TestRun, line: string): boolean {
    if (this.readHeading(run, line)) return true;
    if (line.endsWith(TERSE_FAILURE)) {
      outputOf(run, line.slice(0, -TERSE_FAILURE.length).replace(TEST_MODE, ''));
      run.counts.failed++;
      return true;
    }
    const [, name, rest = ''] = VERDICT.exec(line) ?? [];
    if (name !== undefined) {
      run.running = name.replace(TEST_MODE, '');
      run.isDoctests ||= DOCTEST_NAME.test(run.running);
      this.log.sawDoctest ||= run.isDoctests;
    }
    const [verdict] = /^(?:ok|FAILED|ignored|bench:)(?=$|[ ,])/.exec(name === undefined ? line : rest) ?? [];
    if (verdict === undefined || run.running === undefined) {
      this.restOfLine = rest;
      return name !== undefined;
    }
    if (verdict === 'FAILED') outputOf(run, run.running);
    run.counts[verdict === 'FAILED' ? 'failed' : verdict === 'ignored' ? 'skipped' : 'passed']++;
    run.running = undefined;
    return true;
  }

  private readHeading(run: TestRun, line: string): boolean {
    if (line === 'failures:' || line === 'successes:') {
      this.part = line;
      this.listing = true;
    } else if (TOTALS.test(line)) {
      const [, passed, failed, skipped] = TOTALS.exec(line) ?? [];
      run.counts = { passed: Number(passed), failed: Number(failed), skipped: Number(skipped) };
      run.finished = true;
      if (line.startsWith('test result: ok')) run.failed.clear();
      this.close();
    } else {
      return false;
    }
    return true;
  }

  private readReport(run: TestRun, line: string): void {
    const sectionName = SECTION.exec(line)?.[1];
    const withReason = run.failed.get(REASON_SECTION.exec(line)?.[1] ?? '');
    const listedName = /^ {4}\S/.test(line) ? line.slice(4) : undefined;
    if (START.test(line)) this.nestedRuns++;
    else if (run.failed.has(sectionName ?? listedName ?? '')) this.nestedRuns = 0;

    if (this.nestedRuns > 0) {
      if (TOTALS.test(line)) this.nestedRuns--;
      this.section?.add(line);
    } else if (sectionName !== undefined) {
      this.listing = false;
      this.section = this.part === 'failures:' ? outputOf(run, sectionName) : undefined;
    } else if (withReason) {
      this.listing = false;
      (this.section = withReason).addNote();
    } else if (this.listing && listedName !== undefined) {
      if (this.part === 'failures:') this.listed.push(keep(listedName));
    } else if (TOTALS.test(line)) {
      const names = this.listed.splice(0);
      for (const name of names) outputOf(run, name);
      // A complete list overrules a verdict that a test merely printed.
      if (line.includes(` ${names.length} failed;`))
        run.failed = new Map(names.map((name) => [name, outputOf(run, name)]));
      this.readHeading(run, line);
    } else if (this.readHeading(run, line)) {
      this.listed.length = 0;
    } else if (!this.readers.targets.read(line) && !(this.listing && line === '')) {
      this.listing = false;
      this.section?.add(line);
    }
  }
}

export function newRun(context: ReadContext): TestRun {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  return { context, bases: context.cargoBases(), failed: new Map(), counts, finished: false };
}

function outputOf(run: TestRun, name: string): TestOutput {
  let output = run.failed.get(name);
  if (!output) run.failed.set(keep(name), (output = new TestOutput()));
  return output;
}
