import { clip } from '../../common/text.js';
import type { Log } from '../../model/log.js';
import { closingLine } from '../../outputs/lines.js';
import { Writer } from '../../outputs/writer.js';
import type { Run } from '../../pipeline/run.js';
import type { Progress } from '../../pipeline/session.js';
import type { Check } from '../../settings/check.js';
import type { Display } from '../display.js';
import { printable } from '../printing.js';
import { findingLines } from './findings.js';
import { LiveArea } from './live-area.js';
import { otherOutput } from './other-output.js';
import { fittedStatusLines, FRAME_MILLISECONDS, statusLines, type Row } from './status.js';
import { oneLine, paint } from './style.js';

/** The history stays. */
const CLEAR_SCREEN = '\x1b[H\x1b[2J';
/** The pipeline's lines that only announce a step. */
const ANNOUNCEMENT = /^(?:\$|Reading) /;

/** A live line for each check while they run, and then the findings by file. */
export class TerminalDisplay implements Display {
  private readonly writer = new Writer(process.stdout);
  private readonly live = new LiveArea(this.writer);
  private rows = new Map<Check, Row>();
  private latestOutput = '';
  private timer: NodeJS.Timeout | undefined;

  readonly log: Log = {
    info: (text) => {
      if (ANNOUNCEMENT.test(text)) this.latestOutput = text;
      else this.print(printable(text));
    },
    output: (text) => {
      if (text.trim() !== '') this.latestOutput = text;
    },
    finding: () => undefined,
    backlog: () => undefined,
  };

  readonly progress: Progress = {
    planned: (checks) => {
      this.endProgress();
      this.rows = new Map(checks.map(({ check, name }) => [check, { name }]));
      this.timer = setInterval(this.draw, FRAME_MILLISECONDS).unref();
    },
    started: (check) => {
      this.update(check, { startedAt: performance.now() });
    },
    settled: (check, result) => {
      this.update(check, { result });
    },
  };

  startNextRun(heading: string): void {
    this.writer.write(`${CLEAR_SCREEN}${paint('dim', oneLine(heading))}\n\n`);
  }

  endProgress(): void {
    clearInterval(this.timer);
    this.latestOutput = '';
    this.live.erase();
    this.writer.flush();
  }

  async show(run: Run, faults: readonly string[]): Promise<void> {
    this.endProgress();
    for (const line of reportLines(run, faults)) {
      this.print(line);
      const backlog = this.writer.backlog();
      if (backlog) await backlog;
    }
    this.writer.flush();
  }

  private update(check: Check, change: Partial<Row>): void {
    const row = this.rows.get(check);
    if (row) Object.assign(row, change);
  }

  private print(line: string): void {
    this.live.erase();
    this.writer.write(`${line}\n`);
  }

  private readonly draw = (): void => {
    if (this.writer.backlog()) return;
    // A terminal that was never given a size reports zeros.
    const columns = process.stdout.columns || 80;
    const height = Math.max(1, (process.stdout.rows || 24) - 1);
    const output = this.latestOutput.trimEnd();
    const latest = clip(oneLine(output.slice(output.lastIndexOf('\n') + 1)).trim(), Math.max(2, columns - 4));
    const status = fittedStatusLines([...this.rows.values()], columns, height);
    this.live.draw([...status, paint('dim', `   ${latest}`)].slice(0, height));
  };
}

function* reportLines({ outcome, session, checkRuns }: Run, faults: readonly string[]): Iterable<string> {
  const failed = new Set(outcome.checks.filter(({ status }) => status === 'failed').map(({ name }) => name));
  for (const { name, executions } of checkRuns) {
    for (const execution of executions)
      if (failed.has(name) && (execution.failure ?? execution.crash)) yield* otherOutput(execution);
  }
  yield* findingLines(outcome.findings, session.repository.root);
  yield* statusLines(outcome.checks.map((result) => ({ name: result.name, result })));
  yield '';
  yield* outcome.notes.map(printable);
  yield paint('bold', paint(outcome.passed ? 'green' : 'red', oneLine(closingLine(outcome))));
  for (const fault of faults) yield paint('red', `lintpin: ${printable(fault)}`);
}
