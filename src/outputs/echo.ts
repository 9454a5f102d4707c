import { trailingWords } from '../common/text.js';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Finding } from '../model/finding.js';
import type { Log, WorkflowCommand } from '../model/log.js';
import { findingLine } from './lines.js';

const TAIL_LENGTH = 16 * 1024;

/**
 * Carries one command's output to the log. Two pipes do not keep their order, so a secret on stderr can be read before
 * its `add-mask` on stdout. All output therefore waits until both pipes have been read once more.
 */
export class Echo implements Log {
  /** The stream that is being read: 0 for stdout, 1 for stderr. */
  stream = 0;
  private waiting: { stream: number; write: () => void }[] = [];
  private isReleasing = false;
  private recent = '';
  private lastFinding: Finding | undefined;
  private readonly remarks: string[] = [];

  /** With `defersRemarks`, lintpin's own lines wait for `showRemarks`. */
  constructor(
    private readonly log: Log,
    private readonly defersRemarks = false,
  ) {}

  /** The last of the output. */
  get tail(): string | undefined {
    return trailingWords(this.recent, TAIL_LENGTH) || (this.lastFinding && findingLine(this.lastFinding));
  }

  showRemarks(): void {
    for (const remark of this.remarks.splice(0)) this.log.info(remark);
  }

  info(text: string): void {
    if (this.defersRemarks) {
      this.remarks.push(text);
      return;
    }
    this.hold(() => {
      this.log.info(text);
    });
  }

  output(text: string, isUnread?: boolean): void {
    // Cutting joined texts copies them, so it is done seldom.
    if (this.recent.length > 8 * TAIL_LENGTH) this.recent = trailingWords(this.recent, TAIL_LENGTH);
    this.recent = text.length >= TAIL_LENGTH ? text : this.recent + text;
    this.hold(() => {
      this.log.output(text, isUnread);
    });
  }

  finding(finding: Finding): void {
    this.lastFinding = finding;
    this.hold(() => {
      this.log.finding(finding);
    });
  }

  command(command: WorkflowCommand): void {
    this.hold(() => this.log.command?.(command));
    if (command.name !== 'add-mask') return;
    const overtaken = this.waiting.filter(({ stream }) => stream !== this.stream);
    this.waiting = [...this.waiting.filter(({ stream }) => stream === this.stream), ...overtaken];
  }

  backlog(): Promise<void> | undefined {
    return this.log.backlog();
  }

  /** Writes what is waiting. Call it when both streams have ended. */
  flush(count = this.waiting.length): void {
    for (const { write } of this.waiting.splice(0, count)) write();
  }

  private hold(write: () => void): void {
    this.waiting.push({ stream: this.stream, write });
    if (!this.isReleasing) void this.release();
  }

  private async release(): Promise<void> {
    this.isReleasing = true;
    do {
      await nextTurn();
      const count = this.waiting.length;
      // No pipe is read while the log's reader is behind.
      await this.log.backlog();
      await nextTurn();
      this.flush(count);
    } while (this.waiting.length > 0);
    this.isReleasing = false;
  }
}
