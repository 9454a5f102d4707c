// The failures of dart test and flutter test: the expanded, compact, GitHub and JSON reporters.
import { field, parseJsonOrNothing } from '../../common/data.js';
import type { LineReader, ReadContext } from '../reader.js';
import { reportFailure, upTo, type Failure } from './failure.js';
import { whileIndented, type SectionFormat } from './sections.js';

const FRAME =
  /^\s*(?:#\d+ |(?:package:|dart:)\S+(?: \d+:\d+)? {2}|\S.*\.dart \d+:\d+ |<asynchronous suspension>|===== asynchronous gap)/;
const FLUTTER_BOX = /^══╡ EXCEPTION CAUGHT BY /;
const MAX_LINES = 2000;

/** `error` is what the test threw. A widget test throws a stock sentence, and prints its real error before that. */
function failureOf(title: string, error: readonly string[], printed: readonly string[]): Failure {
  const [, path, name = title] = /^(?:\[[^\]]+\] )?(\S+\.dart): (.*)$/.exec(title) ?? [];
  const at = printed.findIndex((line) => FLUTTER_BOX.test(line));
  const box = at < 0 ? [] : upTo(printed.slice(at + 1), /^═{20}/);
  const output = [...(at < 0 ? [] : printed.slice(at)), ...error];
  const message =
    at < 0 ? upTo(error, FRAME) : upTo(box.slice(1), /^(?:When the exception was thrown|The relevant error)/);
  // A compiler's error, in a file that failed to load, has a place as frames do.
  const frames = [...box, ...error].flatMap((line) => {
    const [, file, position] = /(?:^\s*|\()((?:file:\/\/)?[^\s(]+\.dart)[ :](\d+:\d+)/.exec(line) ?? [];
    return file === undefined || file.startsWith('package:') ? [] : `    at ${file}:${position ?? ''}`;
  });
  return { tool: 'dart-test', name, message, output, frames, place: { path } };
}

const PROGRESS = /^\d\d+:\d\d \+\d+(?: ~\d+)?(?: -\d+)?: /;

const expanded: SectionFormat = {
  start: new RegExp(String.raw`${PROGRESS.source}.* \[E\] *$`),
  offer: whileIndented(),
  parse([line = '', ...error], { linesBefore, reported }) {
    const earlier = linesBefore();
    const title = line.replace(PROGRESS, '').trimEnd().slice(0, -' [E]'.length);
    const printed = earlier.slice(earlier.findLastIndex((text) => PROGRESS.test(text)) + 1);
    const failure = failureOf(title, error, printed);
    // Each further error of a test repeats its line.
    return reported.at(-1) === failure.name && earlier.length === 0 ? [] : [failure];
  },
};

/** The default under GitHub Actions. */
const github: SectionFormat = {
  start: /^::group::❌ .* \(failed\)$/,
  offer: (line) => (line === '::endgroup::' ? 'last' : 'inside'),
  parse([line = '', ...rest]) {
    const lines = upTo(rest, /^::endgroup::$/);
    const end = lines.findLastIndex((text) => /^═{20}/.test(text)) + 1;
    return [failureOf(line.slice('::group::❌ '.length, -' (failed)'.length), lines.slice(end), lines.slice(0, end))];
  },
};

export const DART_FORMATS = [expanded, github];

const EVENT = /^\s*\{"(?:protocolVersion|suite|test|testID|group|count|success)":/;

/** Whether a line is an event of the JSON reporter. */
function isDartTestEvent(line: string): boolean {
  return (
    line.endsWith('}') &&
    EVENT.test(line) &&
    /"type":"(?:start|allSuites|suite|group|testStart|print|error|testDone|done)"/.test(line)
  );
}

interface Test {
  name: string;
  place: Failure['place'];
  printed: string[];
  error: string[];
  isDone: boolean;
}

/** Reads `--reporter json` and Flutter's `--machine`. */
export class DartJsonReader implements LineReader {
  readonly starts = [EVENT];
  private readonly tests = new Map<unknown, Test>();
  private isRunning = false;

  constructor(private readonly context: ReadContext) {}

  read(line: string): boolean {
    const event = isDartTestEvent(line) ? parseJsonOrNothing(line) : undefined;
    if (event !== undefined) this.readEvent(event);
    return event !== undefined;
  }

  finish(): void {
    this.endRun();
  }

  private readEvent(event: unknown): void {
    const text = (source: unknown, name: string) => {
      const value = field(source, name);
      return typeof value === 'string' ? value : undefined;
    };
    const type = text(event, 'type');
    const test = this.tests.get(field(event, 'testID'));
    if (type === 'done') this.isRunning = false;
    if (type === 'start' || type === 'done') this.endRun();
    if (type === 'start') this.isRunning = true;
    if (type === 'testStart') {
      const started = field(event, 'test');
      // A widget test is declared inside Flutter, and its root is the user's call.
      const root = text(started, 'root_url') === undefined ? '' : 'root_';
      const place = { path: text(started, `${root}url`), line: Number(field(started, `${root}line`)) };
      this.tests.set(field(started, 'id'), {
        name: text(started, 'name') ?? '',
        place,
        printed: [],
        error: [],
        isDone: false,
      });
    }
    if (!test) return;
    const lines = (...names: string[]) =>
      names.flatMap((name) => text(event, name)?.split('\n').slice(0, MAX_LINES) ?? []);
    if (type === 'print' && test.printed.length < MAX_LINES) test.printed.push(...lines('message'));
    if (type === 'error' && test.error.length === 0) test.error = lines('error', 'stackTrace');
    if (type !== 'testDone') return;
    test.isDone = true;
    const hasPassed = text(event, 'result') === 'success';
    // An error of a test that then passes was that of an earlier try.
    const passed = test.error.length > 0 ? 'flaky' : 'passed';
    if (hasPassed) test.error = test.printed = [];
    else if (test.error.length === 0) test.error = ['It failed.'];
    if (field(event, 'hidden') === true) return;
    this.context.countTests({ [field(event, 'skipped') === true ? 'skipped' : hasPassed ? passed : 'failed']: 1 });
  }

  /** Failures are reported last, since a test can still throw after it is done. */
  private endRun(): void {
    for (const { name, place, printed, error } of this.tests.values()) {
      if (error.length > 0) reportFailure({ ...failureOf(name, error, printed), place }, this.context);
    }
    if (this.isRunning) {
      const message = [...this.tests.values()]
        .filter(({ isDone }) => !isDone)
        .map(({ name }) => `"${name}" was still running.`);
      reportFailure({ tool: 'dart-test', name: 'The tests did not finish', message, output: [] }, this.context);
      this.context.toolStopped();
    }
    this.tests.clear();
    this.isRunning = false;
  }
}
