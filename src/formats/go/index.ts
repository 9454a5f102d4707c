import { field } from '../../common/data.js';
import { stripEscapes } from '../../common/text.js';
import type { LineReader, ReadContext } from '../reader.js';
import { GoFindings } from './findings.js';
import { PackageOutput } from './package-output.js';

const EVENT = /^\s*\{\s*"(?:Time|Action|Package|Test|Output|Elapsed|FailedBuild|ImportPath)":/;

/** Whether a line is an event of `go test -json`. */
export function isGoTestEvent(line: string): boolean {
  return (
    EVENT.test(line) &&
    /"Action": ?"(?:start|run|pause|cont|pass|fail|skip|bench|output|attr|artifacts|build-\w+)"/.test(line)
  );
}

/** Reads `go test`, plain, with `-v` or with `-json`. Every other line, and the compiler's output, goes to `next`. */
export class GoTestReader implements LineReader {
  private readonly findings: GoFindings;
  private readonly plain: PackageOutput;
  /** With `-json`, the packages' events are interleaved. */
  private readonly packages = new Map<string, { output: PackageOutput; partialLine: string }>();

  constructor(
    context: ReadContext,
    private readonly next: LineReader,
  ) {
    this.findings = new GoFindings(context);
    this.plain = new PackageOutput(this.findings);
  }

  read(line: string): boolean {
    if (isGoTestEvent(line) && this.readEvent(line)) return true;
    if (!this.plain.read(line)) return this.next.read(line);
    this.next.interrupt?.();
    return true;
  }

  interrupt(): void {
    this.next.interrupt?.();
  }

  async finish(): Promise<void> {
    await this.next.finish();
    this.plain.end();
    // A package without its last event was cut off.
    for (const { output } of this.packages.values()) output.end('unfinished');
  }

  private readEvent(line: string): boolean {
    let event: unknown;
    try {
      event = JSON.parse(line);
    } catch {
      return false;
    }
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
      for (const built of text.split(/\r?\n/)) if (built !== '') this.next.read(built);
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
