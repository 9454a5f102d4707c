import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MIB } from '../common/files.js';
import type { Finding } from '../model/finding.js';
import type { Log, WorkflowCommand } from '../model/log.js';

type Call = ['info', string] | ['output', string, boolean] | ['finding', Finding] | ['command', WorkflowCommand];

/** Keeps the log of a parallel check until its turn, on disk if it is long. From then on it writes straight through. */
export class HeldLog implements Log {
  private held: string[] = [];
  private heldLength = 0;
  private folder: string | undefined;
  private spilled = 0;
  private isOpen = false;
  private opening: Promise<void> | undefined;

  constructor(private readonly target: Log) {}

  info(text: string): void {
    this.take(['info', text]);
  }

  output(text: string, isUnread = false): void {
    this.take(['output', text, isUnread]);
  }

  command(command: WorkflowCommand): void {
    // The check whose turn it is may print the same secret.
    if (command.name === 'add-mask') this.target.command?.(command);
    else this.take(['command', command]);
  }

  finding(finding: Finding): void {
    this.take(['finding', finding]);
  }

  backlog(): Promise<void> | undefined {
    return this.isOpen ? this.target.backlog() : this.opening;
  }

  open(): Promise<void> {
    return (this.opening ??= this.replay());
  }

  private async replay(): Promise<void> {
    if (this.folder !== undefined) {
      for (let part = 0; part < this.spilled; part++) {
        for (const call of JSON.parse(readFileSync(join(this.folder, String(part)), 'utf8')) as Call[])
          this.write(call);
        await this.target.backlog();
      }
      rmSync(this.folder, { recursive: true, force: true });
    }
    for (const line of this.held.splice(0)) this.write(JSON.parse(line) as Call);
    this.isOpen = true;
  }

  private take(call: Call): void {
    if (this.isOpen) {
      this.write(call);
      return;
    }
    const line = JSON.stringify(call);
    this.held.push(line);
    this.heldLength += line.length;
    if (this.heldLength > MIB && !this.opening) this.spill();
  }

  private spill(): void {
    try {
      this.folder ??= mkdtempSync(join(tmpdir(), 'lintpin-'));
      writeFileSync(join(this.folder, String(this.spilled)), `[${this.held.join()}]`);
      this.spilled++;
      this.held = [];
      this.heldLength = 0;
    } catch {
      // With no room on the disk, the rest stays in memory.
      this.heldLength = -Infinity;
    }
  }

  private write(call: Call): void {
    if (call[0] === 'info') this.target.info(call[1]);
    else if (call[0] === 'output') this.target.output(call[1], call[2]);
    else if (call[0] === 'finding') this.target.finding(call[1]);
    else this.target.command?.(call[1]);
  }
}
