import { detach } from '../../common/text.js';
import type { GoFindings } from './findings.js';
import { Panic, Race } from './traces.js';

const MAX_LINES = 200;
/** Every line that can open `go test`'s output. Other lines count only after one of these. */
export const OPENING = /^\s*(?:=== [A-Z]|--- [A-Z]|panic: |fatal error: |WARNING: DATA RACE)/;
const SWITCH = /^\s*=== (?:RUN|CONT|NAME|PAUSE) *((?:Test|Example|Fuzz|Benchmark)\S*|)$/;
/** A test that printed no line break has its result on the same line. */
const RESULT = /--- (PASS|FAIL|SKIP|BENCH): (\S+)(?: \([\d.]+(?:s| seconds)\))?$/;
/** gotestsum's closing list names the package's folder too. */
const LISTED_RESULT = /^\s*=== (FAIL|SKIP): (\S+) (\S+)(?: \(re-run \d+\))? \(\S+\)$/;
const PACKAGE_RESULT = /^\s*(ok|FAIL|\?) *[\t ] *(\S+)(?:\s+(?:[\d.]+s|\(cached\)|\[)|$)/;
const BINARY_RESULT = /^ {0,3}(?:PASS|FAIL|exit status \d+|=== (?:Failed|Skipped|Errors)|DONE \d+ tests?\b.*)$/;
const LOG_LINE = /^(\s+)((?:[A-Z]:)?[^\s:][^:]*\.go):(\d+):(?: (.*))?$/;

export type Result = 'pass' | 'fail' | 'skip';

/** What one call of `t.Log`, `t.Error` or their like printed. */
export interface TestLog {
  file: string;
  line: number;
  indent: number;
  text: string[];
}

export interface GoTest {
  name: string;
  result?: Result;
  logs: TestLog[];
  /** What it printed besides, such as an example's `got` and `want`. */
  output: string[];
  races: Race[];
  panic?: Panic;
  isPaused?: boolean;
  hasSubtests?: boolean;
  hasFailedSubtest?: boolean;
}

/** Gathers one package's tests. Only its last line names the package, which decides the folder of their files. */
export class PackageOutput {
  isOpen = false;
  private tests = new Map<string, GoTest>();
  private current: GoTest | undefined;
  /** The innermost test among the latest results. */
  private lastFailed: GoTest | undefined;
  private style: 'plain' | 'verbose' = 'plain';
  /** The trace that the next lines may belong to. */
  private trace: Panic | Race | undefined;
  private panic: Panic | undefined;
  /** Each waits for the test that it made fail. */
  private races: Race[] = [];
  private listedFolder: string | undefined;

  /** `importPath` is known from the start with `-json` only. */
  constructor(
    private readonly findings: GoFindings,
    private readonly importPath?: string,
  ) {}

  /** A line of `-json`, whose event names its test. */
  readOf(name: string | undefined, line: string): void {
    this.isOpen = true;
    this.current = name === undefined ? undefined : this.testNamed(name);
    this.read(line);
  }

  /** True when the line is part of a test's output. */
  read(line: string): boolean {
    if (!this.isOpen && !OPENING.test(line)) return false;
    // Other programs print `fatal error:` too, so the matchers see a panic's lines until a goroutine proves it Go's.
    if (this.trace?.add(line)) return this.trace.stacks.length > 0 || this.tests.size > 0;
    if (this.panic?.stacks.length === 0 && this.tests.size === 0) this.end();
    this.trace = undefined;

    const [, word, importPath] = PACKAGE_RESULT.exec(line) ?? [];
    if (importPath !== undefined || BINARY_RESULT.test(line)) {
      this.current = undefined;
      if (importPath !== undefined && this.importPath === undefined) {
        this.end(word === 'FAIL' && !line.endsWith(' failed]') ? 'failed' : undefined, importPath);
      }
      return false;
    }
    if (this.readMarker(line) || this.openTrace(line)) {
      this.isOpen = true;
      return this.tests.size > 0;
    }
    // The compiler's errors about another package follow such a line.
    if (this.importPath === undefined && /^ {0,3}# \S+(?: \[\S+\])?$/.test(line)) this.current = undefined;
    return this.current !== undefined && this.readOutput(this.current, line);
  }

  settle(name: string, result: Result): GoTest {
    const test = this.testNamed(name);
    // With -count, one failure among the runs is a failure.
    if (test.result !== 'fail') test.result = result;
    if (test.result === 'fail') {
      for (const parent of this.parentsOf(name)) parent.hasFailedSubtest = true;
      if (!this.lastFailed?.name.startsWith(`${name}/`)) this.lastFailed = test;
    } else [test.logs, test.output] = [[], []];
    return test;
  }

  /** Reports the package's failures, and starts afresh. */
  end(outcome?: 'failed' | 'unfinished', importPath = this.importPath): void {
    const { panic, races, listedFolder } = this;
    const tests = [...this.tests.values()];
    const style = this.importPath === undefined ? this.style : 'json';
    if (this.isOpen || outcome) this.findings.report({ importPath, listedFolder, style, outcome, tests, panic, races });
    this.tests = new Map();
    this.races = [];
    this.style = 'plain';
    this.isOpen = false;
    this.current = this.lastFailed = this.trace = this.panic = this.listedFolder = undefined;
  }

  private readMarker(line: string): boolean {
    const [, next] = SWITCH.exec(line) ?? [];
    if (next !== undefined) {
      this.style = 'verbose';
      this.current = next === '' ? undefined : this.testNamed(next);
      if (this.current) this.current.isPaused = line.includes('=== PAUSE');
      return true;
    }
    const [, listed, folder, listedName] = LISTED_RESULT.exec(line) ?? [];
    if (listed) {
      if (folder !== this.listedFolder) this.end();
      this.listedFolder = folder;
    }
    const [, word = listed, name = listedName] = RESULT.exec(line) ?? [];
    // Other runners print such lines too. Go's tests are functions with these names.
    if (!word || !name || !/^(?:Test|Example|Fuzz|Benchmark)/.test(name)) return false;
    this.current = this.settle(name, word === 'FAIL' ? 'fail' : word === 'SKIP' ? 'skip' : 'pass');
    return true;
  }

  private openTrace(line: string): boolean {
    this.trace = Panic.open(line) ?? Race.open(line);
    if (this.trace instanceof Race && this.races.length < MAX_LINES) this.races.push(this.trace);
    else if (this.trace instanceof Panic) {
      // `testing` prints the result of a test that panics, and those of its parents, just before the panic.
      const owner = this.current?.result === 'fail' && this.trace.isRecovered ? this.lastFailed : undefined;
      if (owner) owner.panic ??= this.trace;
      else this.panic ??= this.trace;
    }
    return this.trace !== undefined;
  }

  private readOutput(test: GoTest, line: string): boolean {
    const [, indent = '', file, number, text = ''] = LOG_LINE.exec(line) ?? [];
    const last = test.logs.at(-1);
    const continues = last !== undefined && line.search(/\S|$/) > last.indent;
    if (continues) {
      if (last.text.length < MAX_LINES) last.text.push(detach(line.slice(last.indent).replace(/^(?: {1,4}|\t)/, '')));
    } else if (file !== undefined) {
      if (text.startsWith('race detected during')) test.races.push(...this.races.splice(0));
      // The call that failed is more likely near the end than in the middle.
      if (test.logs.length >= MAX_LINES) test.logs.splice(MAX_LINES / 2, 1);
      test.logs.push({ file: detach(file), line: Number(number), indent: indent.length, text: [detach(text)] });
    } else {
      // After its result, only an example has more to say.
      if (test.result !== undefined && !test.name.startsWith('Example')) return false;
      if (test.output.length < MAX_LINES) test.output.push(detach(line));
    }
    return true;
  }

  private testNamed(name: string): GoTest {
    let test = this.tests.get(name);
    if (!test) {
      test = { name: detach(name), logs: [], output: [], races: [] };
      this.tests.set(test.name, test);
      for (const parent of this.parentsOf(name)) parent.hasSubtests = true;
    }
    return test;
  }

  private parentsOf(name: string): GoTest[] {
    return [...name.matchAll(/\//g)].flatMap(({ index }) => this.tests.get(name.slice(0, index)) ?? []);
  }
}
