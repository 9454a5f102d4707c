import { field, parseJsonOrNothing } from '../../common/data.js';
import { stripEscapes } from '../../common/text.js';
import type { LineReader, ReadContext } from '../reader.js';
import { GoFindings } from './findings.js';
import { OPENING, PackageOutput } from './package-output.js';

const EVENT = /^\s*\{\s*"(?:Time|Action|Package|Test|Output|Elapsed|FailedBuild|ImportPath)":/;

/** Whether a line is an event of `go test -json`. */
function isGoTestEvent(line: string): boolean {
  return (
    EVENT.test(line) &&
    /"Action": ?"(?:start|run|pause|cont|pass|fail|skip|bench|output|attr|artifacts|build-\w+)"/.test(line)
  );
}

/** Reads `go test`, plain, with `-v` or with `-json`. */
export class GoTestReader implements LineReader {
  readonly starts = [EVENT, OPENING];
  private readonly findings: GoFindings;
  private readonly plain: PackageOutput;
  /** With `-json`, the packages' events are interleaved. */
  private readonly packages = new Map<string, { output: PackageOutput; partialLine: string }>();
  private compiler: LineReader | undefined;

  /** `compilerReader` makes the reader of the build's output inside events. */
  constructor(
    context: ReadContext,
    private readonly compilerReader: () => LineReader,
  ) {
    this.findings = new GoFindings(context);
    this.plain = new PackageOutput(this.findings);
  }

  isBusy(): boolean {
    return this.plain.isOpen;
  }

  read(line: string): boolean {
    return (isGoTestEvent(line) && this.readEvent(line)) || this.plain.read(line);
  }

  finish(): void {
    this.compiler?.finish?.();
  }

  conclude(): void {
    this.plain.end();
    // A package without its last event was cut off.
    for (const { output } of this.packages.values()) output.end('unfinished');
  }

  private readEvent(line: string): boolean {
    const event = parseJsonOrNothing(line);
    if (event === undefined) return false;
    const [action, importPath = '', test, text = '', failedBuild] = [
      'Action',
      'Package',
      'Test',
      'Output',
      'FailedBuild',
    ]
      .map((name) => field(event, name))
      .map((value) => (typeof value === 'string' ? value : undefined));
    if (action?.startsWith('build-')) {
      for (const built of text.split(/\r?\n/)) if (built !== '') (this.compiler ??= this.compilerReader()).read(built);
      return true;
    }

    const state = this.packages.get(importPath) ?? {
      output: new PackageOutput(this.findings, importPath),
      partialLine: '',
    };
    this.packages.set(importPath, state);
    const lines = (state.partialLine + text).split(/\r?\n/);
    state.partialLine = lines.pop() ?? '';
    for (const printed of lines) state.output.readOf(test, stripEscapes(printed));
    if (action !== 'pass' && action !== 'fail' && action !== 'skip') return true;
    if (test !== undefined) state.output.settle(test, action);
    else {
      state.output.end(action === 'fail' && failedBuild === undefined ? 'failed' : undefined);
      this.packages.delete(importPath);
    }
    return true;
  }
}
