import { parseJsonOrNothing, textField } from '../../../common/data.js';
import { stripEscapes } from '../../../common/text.js';
import type { LineReader, ReadContext } from '../../reader.js';
import { keep } from '../transcript.js';
import { DOCTEST_NAME, newRun, type LibtestLog, type TestRun } from './libtest.js';
import { TestOutput } from './output.js';

const EVENT = /^\{ ?"type": ?"(?:suite|test|bench|report)", ?"(?:event|name|total_time)":/;
/** nextest puts the package and the binary in front of a test's name, and the number of a retry behind it. */
const NEXTEST_NAME = /^([\w-]+)::[\w/-]+\$(.+?)(?:#\d+)?$/;
const COUNTED: Partial<Record<string, keyof TestRun['counts']>> = {
  ok: 'passed',
  failed: 'failed',
  ignored: 'skipped',
};

/** Reads the events of the harness's `--format json`, and of nextest's `--message-format libtest-json`. */
export class LibtestJsonReader implements LineReader {
  readonly starts = [EVENT];
  private run?: TestRun;
  private readonly running = new Set<string>();

  constructor(
    private readonly context: ReadContext,
    private readonly log: LibtestLog,
  ) {}

  read(line: string): boolean {
    if (!line.startsWith('{') || !EVENT.test(line)) return false;
    const event = parseJsonOrNothing(line);
    if (event === undefined) return false;
    const text = (...keys: string[]) => textField(event, ...keys);
    if (text('type') === 'test') this.readTest(text);
    else if (text('type') !== 'suite') return true;
    else if (text('event') === 'started') {
      this.finish();
      this.run = newRun(this.context);
      const [kind, name] = [text('nextest', 'kind'), text('nextest', 'test_binary')];
      if (kind !== undefined) this.run.nextestTarget = { kind: kind === 'proc-macro' ? 'lib' : kind, name };
    } else if (this.run) {
      this.run.finished = true;
      this.finish();
    }
    return true;
  }

  finish(): void {
    const { run, running } = this;
    if (run) this.log.runs.push({ ...run, running: running.size === 1 ? [...running][0] : undefined });
    this.run = undefined;
    running.clear();
  }

  private readTest(text: (key: string) => string | undefined): void {
    const run = (this.run ??= newRun(this.context));
    const [, owner, name = text('name') ?? ''] = NEXTEST_NAME.exec(text('name') ?? '') ?? [];
    if (owner !== undefined) run.nextestTarget = { ...run.nextestTarget, package: owner };
    this.log.sawDoctest ||= DOCTEST_NAME.test(name);
    const event = text('event') ?? '';
    if (event === 'started') this.running.add(keep(name));
    const counted = COUNTED[event];
    if (typeof counted !== 'string') return;
    this.running.delete(name);
    run.counts[counted]++;
    if (event !== 'failed') return;

    const output = new TestOutput();
    for (const line of stripEscapes(text('stdout') ?? '').split(/\r?\n/)) output.addAmongHarness(line, name);
    const reason = text('message') ?? text('reason');
    if (reason !== undefined) output.addNote(reason);
    run.failed.set(keep(name), output);
  }
}
