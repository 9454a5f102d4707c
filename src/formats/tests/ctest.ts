import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Draft, Place } from '../../model/finding.js';
import type { LineReader, ReadContext } from '../reader.js';
import { MAX_LINE_LENGTH, reportFailure } from './failure.js';

const OPENING = /^\s*(?:Test project |Start +\d+: |(?:\d+\/\d+ )?Test +#\d|\d+% tests passed)/;
const RESULT = /^\s*(?:\d+\/\d+ )?Test +#(\d+): (.+?) \.+(?:\*\*\*| *)(\w.*?) *[\d.]+ sec$/;
const MAX_OUTPUT_LINES = 500;
const MESSAGE_LINES = 10;
const MAX_FOLDERS = 2000;

/** One run of one test. Its output has readers of its own, as it may come from any test framework. */
interface Run {
  reader: LineReader;
  drafts: Draft[];
  output: string[];
}

interface Result {
  name: string;
  status: string;
  run: Run | undefined;
  hasFailedBefore: boolean;
}

const hasFailed = (status: string) => !/^(?:Passed|Skipped|Not Run \(Disabled\))/.test(status);

/** Reads CTest. A failed test gives the findings in its output, or else one of its own. */
export class CTestReader implements LineReader {
  readonly starts = [OPENING];
  private buildFolder: string | undefined;
  private isRunning = false;
  private readonly results = new Map<string, Result>();
  /** With `--verbose`, each line has its test's number in front. */
  private readonly verbose = new Map<string, Run>();
  /** With `--output-on-failure`, a test's output follows its result. */
  private printing: Result | undefined;

  constructor(
    private readonly context: ReadContext,
    private readonly newReader: (context: ReadContext) => LineReader,
  ) {}

  isBusy(): boolean {
    return this.isRunning;
  }

  read(line: string): boolean {
    if (line.length < MAX_LINE_LENGTH && OPENING.test(line) && this.readOwn(line)) return true;
    if (!this.isRunning) return false;
    const [prefix, number = ''] = /^\s*(\d+): ?/.exec(line) ?? [];
    if (prefix !== undefined && line.startsWith('Test command: ', prefix.length))
      this.verbose.set(number, this.newRun());
    const run = this.verbose.get(number);
    if (run && prefix !== undefined) {
      const text = line.slice(prefix.length);
      if (!/^(?:Test command|Working Directory|Test timeout computed to be|Environment variables): /.test(text))
        feed(run, text);
    } else if (this.printing && !/^\s*test \d+$/.test(line)) {
      feed((this.printing.run ??= this.newRun()), line);
    } else {
      return false;
    }
    return true;
  }

  finish(): void {
    this.endProject();
  }

  private readOwn(line: string): boolean {
    const text = line.trim();
    const [, number, name = '', status = ''] = RESULT.exec(line) ?? [];
    if (number !== undefined) {
      const earlier = this.results.get(number);
      const run = this.verbose.get(number);
      const hasFailedBefore = earlier !== undefined && (earlier.hasFailedBefore || hasFailed(earlier.status));
      const result = { name, status, run: hasFailed(status) ? run : undefined, hasFailedBefore };
      this.verbose.delete(number);
      this.results.set(number, result);
      this.printing = hasFailed(status) && !run ? result : undefined;
      return (this.isRunning = true);
    }
    if (text.startsWith('Test project ')) {
      this.endProject();
      this.buildFolder = text.slice('Test project '.length);
      this.isRunning = true;
      return false;
    }
    this.printing = undefined;
    if (text.includes('% tests passed')) this.endProject();
    return false;
  }

  private newRun(): Run {
    const drafts: Draft[] = [];
    // CTest's own results are the count, and a run that passes on a repeat leaves no finding.
    const context = { ...this.context, report: (draft: Draft) => drafts.push(draft) > 0, countTests: () => undefined };
    return { reader: this.newReader(context), drafts, output: [] };
  }

  private endProject(): void {
    let places: Map<string, Place> | undefined;
    for (const { name, status, run, hasFailedBefore } of this.results.values()) {
      const passed = hasFailedBefore ? 'flaky' : 'passed';
      this.context.countTests({ [hasFailed(status) ? 'failed' : status === 'Passed' ? passed : 'skipped']: 1 });
      if (!hasFailed(status)) continue;
      run?.reader.finish?.();
      for (const draft of run?.drafts ?? []) this.context.report(draft);
      if (run?.drafts.some(({ blocking }) => blocking)) continue;
      places ??= declaredTests(this.buildFolder);
      const output = run?.output.filter((line) => line.trim() !== '');
      const ending =
        output?.slice(-MESSAGE_LINES) ??
        (status === 'Failed' ? ['Run ctest with --output-on-failure to see why.'] : []);
      reportFailure(
        { tool: 'ctest', name, message: [status, ...ending], output: output ?? [], place: places.get(name) },
        this.context,
      );
    }
    this.results.clear();
    this.verbose.clear();
    this.printing = undefined;
    this.isRunning = false;
  }
}

function feed({ reader, output }: Run, line: string): void {
  reader.read(line);
  if (output.push(line) > MAX_OUTPUT_LINES) output.shift();
}

/** Where each test was added. CMake records that in the build folder, with the outermost call last. */
function declaredTests(buildFolder: string | undefined): Map<string, Place> {
  const places = new Map<string, Place>();
  const folders = buildFolder === undefined ? [] : [buildFolder];
  for (const folder of folders) {
    const file = join(folder, 'CTestTestfile.cmake');
    if (folders.length > MAX_FOLDERS || !statSync(file, { throwIfNoEntry: false })?.isFile()) continue;
    for (const line of readFileSync(file, 'utf8').split('\n')) {
      const below = /^subdirs\("?(.+?)"?\)/.exec(line)?.[1];
      if (below !== undefined) folders.push(resolve(folder, below));
      const [, name, trace] =
        /^\s*set_tests_properties\((?:\[=*\[|")?(.+?)(?:\]=*\]|")? PROPERTIES .*_BACKTRACE_TRIPLES "([^"]+)"/.exec(
          line,
        ) ?? [];
      const [, path, number] = [...(trace ?? '').matchAll(/([^;]+);([1-9]\d*);/g)].at(-1) ?? [];
      if (name !== undefined && path !== undefined) places.set(name, { path, line: Number(number) });
    }
  }
  return places;
}
