import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MIB } from '../common/files.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';

type Entry = ['info' | 'output', string] | ['finding', Finding];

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

  output(text: string): void {
    this.take(['output', text]);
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
        for (const entry of JSON.parse(readFileSync(join(this.folder, String(part)), 'utf8')) as Entry[])
          this.write(entry);
        await this.target.backlog();
      }
      rmSync(this.folder, { recursive: true, force: true });
    }
    for (const line of this.held.splice(0)) this.write(JSON.parse(line) as Entry);
    this.isOpen = true;
  }

  private take(entry: Entry): void {
    if (this.isOpen) {
      this.write(entry);
      return;
    }
    const line = JSON.stringify(entry);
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

  private write([kind, value]: Entry): void {
    if (kind === 'finding') this.target.finding(value);
    else this.target[kind](value);
  }
}
