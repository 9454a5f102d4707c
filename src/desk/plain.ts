import type { Log } from '../model/log.js';
import type { Outcome } from '../model/outcome.js';
import { stripEscapes } from '../model/text.js';
import { closingLine, findingLine, reasonLines } from '../report/lines.js';
import { Writer } from '../report/writer.js';
import type { Display } from './display.js';

/** For pipes and NO_COLOR: the tools' text on stderr as it comes, then one line for each finding on stdout. */
export class PlainDisplay implements Display {
  private readonly stdout = new Writer(process.stdout);
  private readonly stderr = new Writer(process.stderr);

  readonly log: Log = {
    info: (text) => {
      this.stderr.write(`${stripEscapes(text)}\n`);
    },
    output: (text) => {
      this.stderr.write(stripEscapes(text));
    },
    // The closing list has them all.
    finding: () => undefined,
    backlog: () => this.stderr.backlog(),
  };

  async show(outcome: Outcome, faults: readonly string[]): Promise<void> {
    this.stderr.flush();
    for (const finding of outcome.findings) {
      this.stdout.write(`${findingLine(finding)}\n`);
      const backlog = this.stdout.backlog();
      if (backlog) await backlog;
    }
    for (const line of [...outcome.notes, ...reasonLines(outcome), closingLine(outcome)]) {
      this.stdout.write(`${stripEscapes(line)}\n`);
    }
    this.stdout.flush();
    for (const fault of faults) this.log.info(`lintpin: ${fault}`);
  }
}
