import type { Draft } from '../../../model/finding.js';
import type { LineReader, ReadContext } from '../../reader.js';
import { runsOwnProgram } from '../command.js';
import { AssertionParser, type AssertionReport } from './assertions.js';
import { doctestHolds, isFromDoctest } from './doctests.js';
import { DOCTEST_NAME, type LibtestLog, type TestRun } from './libtest.js';
import type { NextestLog } from './nextest.js';
import type { Packages } from '../packages.js';
import type { Panic } from './panics.js';
import { explainPanic, PASSED_ON, TestFindings, type FailedTest } from './finding.js';
import { TestOutput } from './output.js';
import { TargetReader, type FailedTarget, type Uncaptured } from './targets.js';

const TOOL = 'cargo test';
const MAX_UNCAPTURED_REPORTS = 1000;
/** What a program exits with after a panic, and after one that aborts. */
const PANIC_CODES = [101, 134];

/** The command whose output was read, and how it ended. A saved log has neither. */
export interface Ending {
  command?: string;
  exitCode?: number;
}

/** Gathers what both streams say about tests, and joins it once they have ended, as they keep no common order. */
export class FailedTests {
  readonly libtest: LibtestLog = { runs: [], sawDoctest: false };
  readonly nextest: NextestLog = { failed: new Set(), attempted: new Map(), isUncaptured: false, sawRun: false };
  private readonly targets: FailedTarget[] = [];
  private readonly streams: { reader: TargetReader; context: ReadContext }[] = [];
  private readonly assertions: AssertionReport[] = [];
  private readonly doctestErrors: { draft: Draft; context: ReadContext }[] = [];

  constructor(private readonly packages: Packages) {}

  targetReader(context: ReadContext): TargetReader {
    const reader = new TargetReader(context, this.targets);
    this.streams.push({ reader, context });
    return reader;
  }

  /** Takes what trybuild always prints past the harness, and what snapshot crates do with `--nocapture`. */
  assertionReader(): LineReader {
    return new AssertionParser((report) => {
      if (this.assertions.length < MAX_UNCAPTURED_REPORTS) this.assertions.push(report);
    }, true);
  }

  /** With `--nocapture`, a doctest's compile errors come on their own, even those that `compile_fail` asks for. */
  holdIfFromDoctest(draft: Draft, context: ReadContext): boolean {
    return isFromDoctest(draft, context.repository) && this.doctestErrors.push({ draft, context }) > 0;
  }

  report(ending: Ending): void {
    // nextest's JSON repeats what it prints as text.
    const all = this.libtest.runs.filter((run) => !(run.nextestTarget && this.nextest.sawRun));
    for (const run of all) {
      const isCountedByNextest = this.nextest.isUncaptured && run.size === 1 && !run.isDoctests;
      if (!isCountedByNextest) run.context.countTests(run.counts);
    }
    const runs = all.filter((run) => (!run.finished || run.failed.size > 0) && !this.foldIntoNextest(run));
    const isDocs = (run: TestRun) => [...run.failed.keys()].some((name) => DOCTEST_NAME.test(name));
    const binaries = pair(
      runs.filter((run) => !isDocs(run)),
      this.targets.filter(({ hint }) => hint.kind !== 'doc'),
    );
    const tests = [
      ...this.nextest.failed,
      ...binaries.flatMap(({ run, target }) => failuresOf(run, target)),
      ...this.doctests(runs.filter(isDocs)),
    ];
    const findings = new TestFindings(this.packages, this.assertions);
    for (const test of tests) test.context.report(findings.draft(test));
    for (const { reader, context } of ending.exitCode === 0 ? [] : this.streams) {
      const isQuietRun = this.libtest.runs.length === 0 && runsOwnProgram(ending.command ?? '');
      if (reader.runsProgram || isQuietRun) reportPanic(reader.uncaptured, ending, context);
    }
  }

  /** True for the run of a single test that nextest started and has judged. */
  private foldIntoNextest({ size, failed }: TestRun): boolean {
    const [name = '', output] = [...failed][0] ?? [];
    const test = size === 1 ? this.nextest.attempted.get(name) : undefined;
    if (test) test.output.note ??= output?.note;
    return test !== undefined;
  }

  private doctests(runs: TestRun[]): FailedTest[] {
    const tests = runs.flatMap((run) => failuresOf(run));
    for (const { draft, context } of this.doctestErrors) {
      const test = tests.find((candidate) => doctestHolds(candidate, draft));
      if (test) for (const line of draft.detail?.split('\n') ?? []) test.output.add(line);
      else if (!this.libtest.sawDoctest && tests.length === 0) context.report(draft);
    }
    const [silent, ...others] = tests.filter(isUnexplained);
    const { uncaptured } = this.targets.find(({ hint }) => hint.kind === 'doc') ?? {};
    if (silent && others.length === 0 && uncaptured?.mainPanics === 1) adopt(silent, uncaptured.panics.get('main'));
    return tests;
  }
}

/** The panic that ended a program. One on another thread need not end it, so there the exit code decides. */
function reportPanic({ panics }: Uncaptured, { exitCode = 0 }: Ending, context: ReadContext): void {
  if (!panics.has('main') && !PANIC_CODES.includes(exitCode)) return;
  const [tool, bases, output] = ['cargo run', context.cargoBases(), new TestOutput()];
  const program = { tool, context, bases, name: 'main', hint: {}, output };
  for (const panic of panics.values()) adopt(program, isFatal(panic) ? (panic.earlier ?? panic) : panic);
  const { reason = '', place, related } = explainPanic(program, context.bases()[0]);
  if (!place) return;
  const [message, detail] = [`the program panicked: ${reason}`, output.transcript.text()];
  context.report({ tool, rule: 'panic', level: 'error', blocking: true, message, detail, ...place, related, bases });
}

/** Cargo names each failed binary on stderr in the order of their reports on stdout, but not every one has a report. */
function pair(runs: TestRun[], targets: FailedTarget[]): { run?: TestRun; target?: FailedTarget }[] {
  const left = [...runs];
  const unnamed: TestRun[] = [];
  const pairs = targets.map((target, index) => {
    const spare = targets.length - index > left.length;
    const reportless = target.death === undefined ? target.uncaptured.mainPanics > 0 : left[0]?.finished;
    // A binary that a test ended with status 0 has a report, but cargo does not name it.
    const isUnnamed = (run: TestRun) => !run.finished && target.death === undefined;
    while (left[0] && left.length > targets.length - index && isUnnamed(left[0])) unnamed.push(...left.splice(0, 1));
    return { run: spare && reportless ? undefined : left.shift(), target };
  });
  // With reports left over the order proves nothing, and a wrong binary could mean a wrong file.
  if (left.some((run) => run.finished)) {
    return [...runs.map((run) => ({ run })), ...targets.filter(({ death }) => death).map((target) => ({ target }))];
  }
  return [...pairs, ...[...unnamed, ...left].map((run) => ({ run }))];
}

function failuresOf(run: TestRun | undefined, target?: FailedTarget): FailedTest[] {
  const origin = run ?? target;
  if (!origin) return [];
  const { context, bases } = origin;
  const tool = run?.nextestTarget ? 'nextest' : TOOL;
  const shared = { tool, context, bases, hint: run?.nextestTarget ?? target?.hint ?? {}, label: target?.selector };
  const tests: FailedTest[] = [...(run?.failed ?? [])].map(([name, output]) => ({ ...shared, name, output }));
  if (!target) return run?.finished === false ? [...tests, ...earlyExit(run, shared)] : tests;
  shareOut(target.uncaptured, tests);

  const endedNormally = run?.finished && (target.death === undefined || /: 101$/.test(target.death));
  if (endedNormally || target.uncaptured.isDiagnosed) return tests;
  const last = [...target.uncaptured.panics.values()].at(-1);
  // A panic that unwinds may be one that a passing test expects, so it does not name the test that crashed.
  const fatal = last && (!run || isFatal(last)) ? last : undefined;
  const name = run?.running ?? (fatal && isTestThread(fatal.thread) ? fatal.thread : undefined);
  const death = target.death === undefined ? run && 'exited early' : `crashed (${target.death})`;
  const crash = { ...shared, name, death, output: new TestOutput() };
  if (fatal?.location && isFatal(fatal)) adopt(crash, fatal.earlier);
  adopt(crash, fatal ?? target.uncaptured.panics.get(name ?? ''));
  return [...tests.filter((test) => test.name !== name), crash];
}

/** A test that calls `exit(0)` ends its binary, and cargo takes that for a pass, whatever failed before. */
function earlyExit(run: TestRun, shared: Omit<FailedTest, 'output'>): FailedTest[] {
  if (run.failed.size === 0) return [];
  run.context.toolStopped();
  return [{ ...shared, name: run.running, death: 'ended with no result line', output: new TestOutput() }];
}

/** Gives each test its uncaptured panic. What does not name its test goes to one only when no other could own it. */
function shareOut({ panics, mainPanics, errors }: Uncaptured, tests: FailedTest[]): void {
  const [worker, ...otherWorkers] = [...panics.values()].filter(({ thread }) => thread === '<unnamed>');
  const joiners = tests.filter(({ name = '' }) => PASSED_ON.test(panics.get(name)?.message.text() ?? ''));
  if (joiners[0] && joiners.length === 1 && otherWorkers.length === 0) adopt(joiners[0], worker);
  for (const test of tests) adopt(test, panics.get(test.name ?? ''));

  // libtest-mimic runs tests on threads without a name, and repeats each panic's message as the reason.
  const repeating = tests.filter(
    ({ output }) => output.note?.text() === `test panicked: ${worker?.message.text() ?? ''}`,
  );
  if (repeating[0] && repeating.length === 1) adopt(repeating[0], worker);

  const [silent, ...others] = tests.filter(isUnexplained);
  if (!silent || others.length > 0) return;
  if (errors[0] !== undefined && errors.length === 1) silent.output.add(errors[0]);
  else if (mainPanics === 1) adopt(silent, panics.get('main'));
}

function adopt({ output }: FailedTest, panic: Panic | undefined): void {
  if (!panic) return;
  output.addPanic(panic);
  for (const line of panic.transcript.lines()) output.transcript.add(line);
}

function isUnexplained({ output }: FailedTest): boolean {
  return output.transcript.text() === '';
}

function isFatal({ location, message }: Panic): boolean {
  return location === undefined || /cannot unwind|during cleanup|non-unwinding panic/.test(message.text());
}

function isTestThread(thread: string): boolean {
  return thread !== 'main' && /^[\w:#\x80-\uffff]+$/.test(thread);
}
