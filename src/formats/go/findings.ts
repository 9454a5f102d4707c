import { posix } from 'node:path';
import type { Place, Related } from '../../model/finding.js';
import type { ReadContext } from '../reader.js';
import type { GoTest, TestLog } from './package-output.js';
import { GoSources, isLoggingCall } from './sources.js';
import type { Panic, Race, Stack } from './traces.js';

const FAILING_CALL = /\.(?:Error|Fatal)f?\((?!\))|\b(?:assert|require|expect|check|must|verify)\w*[.(]/i;

/** All that one package printed. */
export interface PackageRun {
  importPath?: string;
  /** The package's folder as gotestsum names it. */
  listedFolder?: string;
  style: 'plain' | 'verbose' | 'json';
  outcome?: 'failed' | 'unfinished';
  tests: GoTest[];
  /** A panic that `testing` did not put down to a test. */
  panic?: Panic;
  /** Races outside any test. */
  races: Race[];
}

interface Failure extends Place {
  message: string[];
  detail?: string[];
  related?: Related[];
}

/** Makes one blocking finding of each test that failed by itself, and of each crash. */
export class GoFindings {
  private readonly sources: GoSources;
  /** gotestsum lists the failures again at the end. */
  private readonly reported = new Set<string>();

  constructor(private readonly context: ReadContext) {
    this.sources = new GoSources(context);
  }

  report(run: PackageRun): void {
    const { tests, panic, outcome, importPath } = run;
    const failures = [
      ...tests.filter(({ result }) => result === 'fail').flatMap((test) => this.ofTest(test, run) ?? []),
      ...run.races.map((race) => this.ofRaces([race])),
      ...(panic?.stacks.length ? [this.ofPanic(panic)] : []),
    ];
    // `os.Exit` and `log.Fatal` end the binary in the middle of a test.
    const running = tests.filter((test) => test.result === undefined && !test.isPaused && !test.hasSubtests);
    if (outcome && !panic) {
      for (const test of running) {
        const place = this.declarationOf(test, this.folderOf(run, test));
        failures.push({ ...place, message: [`${test.name} did not finish`, ...test.output.slice(-10)] });
      }
    }
    if (outcome && failures.length === 0 && run.style === 'json') {
      failures.push({
        message: [`The tests of ${importPath ?? ''} ${outcome === 'failed' ? 'failed' : 'did not finish'}`],
      });
    }
    for (const { message, detail, ...rest } of failures) {
      const text = { message: message.join('\n').trim(), detail: detail?.join('\n').trim() };
      const bases = [this.context.repository.root];
      this.context.report({ tool: 'go', level: 'error', blocking: true, bases, ...text, ...rest });
    }
    this.count(run, outcome ? running.length : 0);
  }

  /** Without `-v`, the tests that passed are not named. A parent is only the sum of its subtests. */
  private count({ style, tests }: PackageRun, unfinished: number): void {
    if (style === 'plain' || tests.length === 0) return;
    const counted = tests.filter((test) => !test.hasSubtests || (test.result === 'fail' && !test.hasFailedSubtest));
    const total = (wanted: GoTest['result']) => counted.filter(({ result }) => result === wanted).length;
    this.context.countTests({ passed: total('pass'), failed: total('fail') + unfinished, skipped: total('skip') });
  }

  private folderOf({ importPath, listedFolder }: PackageRun, { name, logs }: GoTest): string | undefined {
    const named = importPath === undefined ? undefined : this.sources.folderOf(importPath);
    const listed = listedFolder === undefined ? undefined : this.sources.listedFolder(listedFolder);
    const files = [...new Set(logs.map(({ file }) => file))];
    return named ?? listed ?? this.sources.folderEnding(importPath, files) ?? this.sources.folderDeclaring(name, files);
  }

  private declarationOf({ name }: GoTest, folder: string | undefined): Place | undefined {
    return folder === undefined ? undefined : this.sources.declarationOf(name, folder);
  }

  private ofTest(test: GoTest, run: PackageRun): Failure | undefined {
    const folder = this.folderOf(run, test);
    const key = `${folder ?? ''}\0${test.name}`;
    if (run.listedFolder !== undefined && this.reported.has(key)) return undefined;
    this.reported.add(key);

    const declaration = this.declarationOf(test, folder);
    const logs = test.logs.filter(({ text }) => !text[0]?.startsWith('race detected during'));
    const calls = logs.map((log) => this.callOf(log, folder)).filter(({ kind }) => kind !== 'logs');
    const crash = test.panic ? this.ofPanic(test.panic) : test.races.length > 0 && this.ofRaces(test.races);
    if (crash) {
      const message = [test.name, ...crash.message, ...calls.flatMap(({ log }) => log.text)];
      return { ...(crash.path === undefined && declaration), ...crash, message };
    }
    // A helper that says nothing of itself may log or fail. The later it comes, the likelier it failed.
    const call = calls.find(({ kind }) => kind === 'fails') ?? (test.hasFailedSubtest ? undefined : calls.at(-1));
    if (!call) {
      if (test.hasFailedSubtest) return undefined;
      const printed = logs.length > 0 ? logs.flatMap(({ text }) => text) : test.output;
      return { ...declaration, message: [test.name, ...printed] };
    }

    const others = calls.filter((other) => other !== call && other.kind === 'fails');
    const lines = [call, ...others].flatMap(({ log }) => log.text).filter((line) => line.trim() !== '');
    // Stored fingerprints hold the first line, which with -v is the test's own words.
    const message = run.style === 'verbose' ? [...headlineFirst(lines), `FAIL: ${test.name}`] : [test.name, ...lines];
    const place = call.place ?? declaration;
    if (!place) message[0] = `${message[0] ?? ''} (at ${call.log.file}:${call.log.line})`;
    const related = others.flatMap(({ place, log }) => (place ? { ...place, message: log.text[0] ?? '' } : []));
    return { ...place, message, related };
  }

  private callOf(log: TestLog, folder: string | undefined) {
    const path = this.sources.loggedFile(log.file, folder);
    const source = path === undefined ? '' : (this.context.repository.lines(path)?.[log.line - 1] ?? '');
    const code = source.replace(/"(?:[^"\\]|\\.)*"|\/\/.*/g, '""');
    const isTestify = log.text.some((line) => line.includes('Error Trace:'));
    const kind = isTestify || FAILING_CALL.test(code) ? 'fails' : isLoggingCall(code) ? 'logs' : 'unknown';
    // A namesake in another package is the right file only if it has such a call on that line.
    const isSure =
      path !== undefined &&
      (posix.dirname(path) === (folder ?? posix.dirname(path)) || /[/\\]/.test(log.file) || kind !== 'unknown');
    return { log, kind, place: isSure ? { path, line: log.line } : undefined };
  }

  private ofPanic(panic: Panic): Failure {
    const functions = panic.runningTests.map((name) => `.${name.replace(/\/.*/, '')}`);
    const runsTest = ({ frames }: Stack) => frames.some(({ call }) => functions.some((name) => call.includes(name)));
    // After a time-out, a parent that waits for its subtest is listed before the subtest that hangs.
    const isWaiting = ({ frames }: Stack) =>
      frames.some(({ call }) => /^testing\.\(\*T\)\.(?:Run|Parallel)\(/.test(call));
    const stuck = panic.stacks.filter((stack) => runsTest(stack) && !isWaiting(stack));
    const frames = [...stuck, ...panic.stacks].map((stack) => this.placesOf(stack)).find(({ length }) => length > 0);
    const [place, ...callers] = frames ?? [];
    const test = place?.path?.endsWith('_test.go') ? undefined : callers.find(({ path }) => path?.endsWith('_test.go'));
    const related = test && [{ ...test, message: 'called from here' }];
    return { ...place, message: panic.message, detail: panic.lines, related };
  }

  private ofRaces(races: readonly Race[]): Failure {
    const accesses = races.flatMap(({ stacks }) =>
      stacks.slice(0, 2).map((stack) => ({ ...this.placesOf(stack)[0], message: describeAccess(stack) })),
    );
    const [first, ...others] = accesses.filter(({ path }) => path !== undefined);
    const summary = accesses.slice(0, 2).map(({ message }) => message);
    return {
      path: first?.path,
      line: first?.line,
      message: [`data race: ${summary.join(' and ')}`],
      detail: races[0]?.lines,
      related: [...new Map(others.map((access) => [JSON.stringify(access), access])).values()],
    };
  }

  private placesOf({ frames }: Stack): Place[] {
    return frames.flatMap(({ file, line }) => {
      const path = this.sources.frameFile(file);
      return path === undefined ? [] : { path, line };
    });
  }
}

/** Without the address and the goroutine's number, which change from run to run. */
function describeAccess({ heading }: Stack): string {
  return heading.replace(/ at 0x.*/, '').toLowerCase();
}

/** testify opens with where it failed, and says what failed further down. */
function headlineFirst(lines: string[]): string[] {
  const headline = lines.flatMap((line) => /^\s*Error: +\t(.+)/.exec(line)?.[1] ?? [])[0];
  return headline === undefined ? lines : [headline.trim(), ...lines];
}
