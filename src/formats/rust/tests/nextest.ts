import type { TestCounts } from '../../../model/outcome.js';
import type { LineReader, ReadContext } from '../../reader.js';
import type { TargetHint } from '../packages.js';
import type { FailedTest } from './finding.js';
import { TestOutput } from './output.js';
import { keep } from '../transcript.js';

export interface NextestLog {
  /** The tests whose last attempt failed. */
  failed: Set<FailedTest>;
  /** Those that failed any attempt, by name. With `--no-capture` the harness's own report of them shows too. */
  attempted: Map<string, FailedTest>;
  /** True with `--no-capture`, where the harness prints a run of its own for each test. */
  isUncaptured: boolean;
  sawRun: boolean;
}

const BANNER = /^ {4}Starting \d+ tests? across \d+ binar/;
/** The status is right-aligned in twelve columns, which tells it from the indented output of a test. */
const STATUS = /^(?=\S|.{12} \[) *([A-Z\d][A-Z\d+/ -]*) \[[ >\d.:s]*\] (?:\[[^\]]*\] )?(?:\([^)]*\) )? *(\S+) +(\S.*)$/;
const PASSED = /PASS|^FLAKY|^LEAK$/;
const UNDECIDED = /START|SLOW|SKIP|TERMINATING|TRMNTG|RETRY|DELAY|SETUP/;
const OUTPUT_HEADING =
  /^(?:(?: |[─-]{2}) (?:stdout|stderr|output|execfail) [─-]+$|[─-]{3,4} (?:TRY \d+ )?(?:STD(?:OUT|ERR)|OUTPUT))/;
const CHATTER = /^(?:[─-]{12}$| {2,3}Cancell?ing | {5}Summary \[|warning: \d+\/\d+ tests? w(?:ere|as) not run)/;

/** Reads `cargo nextest run`, which prints a status line for each attempt, followed by the attempt's output. */
export class NextestReader implements LineReader {
  readonly starts = [BANNER];
  /** The failed tests of the current run, by binary and name. Undefined outside a run. */
  private tests?: Map<string, FailedTest>;
  private summarized = false;
  /** Where the output under the latest status line goes. Undefined when it is of no interest. */
  private output?: TestOutput;
  private layout?: 'indented' | 'plain';
  /** With `--no-capture`, the test whose output comes before its status. */
  private started?: string;
  private latestName?: string;

  constructor(
    private readonly context: ReadContext,
    private readonly log: NextestLog,
  ) {}

  isBusy(): boolean {
    return this.tests !== undefined;
  }

  read(line: string): boolean {
    if (line.startsWith('    Starting ') && !this.layout && BANNER.test(line)) {
      this.finish();
      this.tests = new Map();
      this.log.sawRun = true;
      return true;
    }
    if (!this.tests) return false;
    const [, status, binary, name] = STATUS.exec(line) ?? [];
    if (status !== undefined && binary !== undefined && name !== undefined) {
      this.readStatus(this.tests, status, keep(binary), keep(name));
    } else if (OUTPUT_HEADING.test(line)) {
      this.output?.pause();
      // After the summary of a run that passed, nothing would end output that is not indented.
      const endless = this.summarized && this.log.failed.size === 0;
      this.layout = line.startsWith(' ') ? 'indented' : endless ? undefined : 'plain';
    } else if (CHATTER.test(line)) {
      if (line.includes('Summary')) {
        this.summarized = true;
        this.context.countTests(countsOf(line));
      }
      this.layout = undefined;
    } else if (line === 'error: test run failed') {
      this.finish();
    } else {
      return this.readOutput(line);
    }
    return true;
  }

  finish(): void {
    this.tests = this.output = this.layout = this.started = undefined;
    this.summarized = false;
  }

  private readOutput(line: string): boolean {
    if (this.layout === 'indented' && line !== '' && !line.startsWith('    ')) this.layout = undefined;
    if (!this.layout) {
      if (this.summarized && line !== '') this.finish();
      return false;
    }
    this.output?.addAmongHarness(this.layout === 'indented' ? line.slice(4) : line, this.latestName);
    return true;
  }

  private readStatus(tests: Map<string, FailedTest>, status: string, binary: string, name: string): void {
    const key = `${binary} ${name}`;
    const word = status.replace(/^TRY \d+ /, '');
    const uncaptured = this.started === key ? this.output : undefined;
    if (uncaptured && /SLOW|TERMINATING|TRMNTG/.test(word)) return;
    this.output = this.layout = this.started = undefined;
    this.latestName = name;
    const known = tests.get(key);
    if (PASSED.test(word)) {
      if (known) this.log.failed.delete(known);
    } else if (/START|^RETRY/.test(word)) {
      this.log.isUncaptured ||= word.includes('START');
      this.started = key;
      this.output = new TestOutput();
      this.layout = 'plain';
    } else if (!UNDECIDED.test(word)) {
      const output = uncaptured ?? new TestOutput();
      const test = known ?? nextestFailure(this.context, binary, name, output);
      // The summary repeats each failure, with its output only if that was not shown before.
      if (!this.summarized || test.output.transcript.text() === '') this.output = test.output = output;
      test.death = deathOf(word);
      tests.set(key, test);
      this.log.failed.add(test);
      this.log.attempted.set(name, test);
    }
  }
}

export function nextestFailure(context: ReadContext, binary: string, name: string, output: TestOutput): FailedTest {
  const [bases, hint] = [context.cargoBases(), hintOf(binary)];
  return { tool: 'nextest', context, bases, name, id: `nextest ${binary} ${name}`, hint, label: binary, output };
}

/** Reads `5 tests run: 3 passed (1 flaky), 1 failed, 1 timed out, 2 skipped`. */
function countsOf(summary: string): TestCounts {
  const count = (words: string) => Number(new RegExp(`(\\d+) ${words}`).exec(summary)?.[1] ?? 0);
  const flaky = Number(/passed \([^)]*?(\d+) flaky/.exec(summary)?.[1] ?? 0);
  const outside = summary.replace(/\([^)]*\)/g, '');
  const failures = [...outside.matchAll(/(\d+) (?:failed|exec failed|timed out)/g)];
  const failed = failures.reduce((total, [, number]) => total + Number(number), 0);
  return { passed: count('passed') - flaky, failed, skipped: count('skipped'), flaky };
}

/** A binary's id is `package`, `package::test` or `package::kind/name`. */
function hintOf(binary: string): TargetHint {
  const [owner, target] = binary.split('::');
  if (target === undefined) return { package: owner, kind: 'lib' };
  const [kind, name] = target.includes('/') ? target.split('/') : ['test', target];
  return { package: owner, kind, name };
}

function deathOf(status: string): string | undefined {
  if (/^(?:TIMEOUT|TMT)/.test(status)) return 'timed out';
  if (/^(?:LEAK-FAIL|LKFAIL)/.test(status)) return 'leaked a process or a handle';
  if (status === 'XFAIL') return 'could not be started';
  return /^(?:FAIL|FL)/.test(status) ? undefined : `crashed (${status})`;
}
