import type { Log } from '../model/log.js';
import { closingLine, findingLine, reasonLines } from '../outputs/lines.js';
import { Writer } from '../outputs/writer.js';
import type { Run } from '../pipeline/run.js';
import { fromCurrentFolder, printable } from './printing.js';

/** For pipes and NO_COLOR: the tools' text on stderr as it comes, then one line for each finding on stdout. */
export class PlainDisplay {
  private readonly stdout = new Writer(process.stdout);
  private readonly stderr = new Writer(process.stderr);

  readonly log: Log = {
    info: (text) => {
      this.stderr.write(`${printable(text)}\n`);
    },
    output: (text) => {
      this.stderr.write(printable(text));
    },
    // The closing list has them all.
    finding: () => undefined,
    backlog: () => this.stderr.backlog(),
  };

  startNextRun(heading: string): void {
    this.log.info(`\n${heading}`);
  }

  endProgress(): void {
    this.stderr.flush();
  }

  async show({ outcome, session }: Run, faults: readonly string[]): Promise<void> {
    this.endProgress();
    const fromHere = fromCurrentFolder(session.repository.root);
    for (const finding of outcome.findings) {
      this.stdout.write(`${printable(findingLine(fromHere(finding)))}\n`);
      const backlog = this.stdout.backlog();
      if (backlog) await backlog;
    }
    for (const line of [...outcome.notes, ...reasonLines(outcome), closingLine(outcome)]) {
      this.stdout.write(`${printable(line)}\n`);
    }
    this.stdout.flush();
    for (const fault of faults) this.log.info(`lintpin: ${fault}`);
  }
}
