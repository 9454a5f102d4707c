import { error, notice, warning } from '@actions/core';
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { stripEscapes } from '../common/text.js';
import type { RunnerCopy } from '../formats/matchers/runner-copy.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import type { Annotation } from './annotations.js';
import { findingLine } from './lines.js';
import { colourLocations, defuseCommands } from './log-guards.js';
import { Writer } from './writer.js';

/** It matches every line and reports nothing, which resets every multi-line matcher that other steps left behind. */
const MUTE: RunnerCopy = {
  owners: ['lintpin-mute'],
  json: JSON.stringify({ problemMatcher: [{ owner: 'lintpin-mute', pattern: [{ regexp: '^', message: 0 }] }] }),
};

/** The log of a workflow step. All goes to stdout, as the runner does not keep the order of two streams. */
export class RunnerLog implements Log {
  private readonly writer = new Writer(process.stdout);
  /** Set while workflow commands are switched off. */
  private resumeToken: string | undefined;
  private isMuted = false;
  private runnerAnnotates = false;

  /** `tempFolder` takes matcher files. The runner may read one after we have exited, so none is deleted. */
  constructor(private readonly tempFolder: string) {}

  info(text: string): void {
    this.writer.write(`${colourLocations(defuseCommands(text)).join('')}\n`);
  }

  output(text: string): void {
    if (this.resumeToken === undefined) {
      if (!this.runnerAnnotates) this.mute();
      this.resumeToken = randomUUID().replaceAll('-', '');
      this.writer.write(`::stop-commands::${this.resumeToken}\n`);
    }
    // The runner does not strip colours before matching, which hides lines from its matchers or breaks ours.
    for (const piece of this.runnerAnnotates ? [stripEscapes(text)] : colourLocations(text)) this.writer.write(piece);
  }

  finding(finding: Finding): void {
    this.output(`${findingLine(finding)}\n`);
  }

  backlog(): Promise<void> | undefined {
    return this.writer.backlog();
  }

  annotate({ level, message, properties }: Annotation): void {
    this.settle();
    ({ error, warning, notice })[level](message, properties);
  }

  /** Hands matchers to the runner for the rest of the job. */
  addMatchers({ json }: RunnerCopy): void {
    const file = join(this.tempFolder, `lintpin-${randomUUID()}.json`);
    try {
      writeFileSync(file, json, { flag: 'wx' });
    } catch (fault) {
      throw new InputError(`matcher: its copy for the runner cannot be written to ${file}: ${fileFault(fault)}.`);
    }
    this.command(`::add-matcher::${file.replaceAll('%', '%25')}`);
  }

  /** Lets the runner annotate what `work` prints. */
  async withMatchers<Result>(matchers: RunnerCopy, work: () => Promise<Result>): Promise<Result> {
    this.settle();
    this.addMatchers(matchers);
    this.runnerAnnotates = true;
    try {
      return await work();
    } finally {
      this.runnerAnnotates = false;
      this.removeMatchers(matchers);
    }
  }

  /** Leaves the job as it was found: commands on, and other steps' matchers working. */
  settle(): void {
    this.resume();
    if (this.isMuted) this.removeMatchers(MUTE);
    this.isMuted = false;
    this.writer.flush();
  }

  private mute(): void {
    try {
      if (!this.isMuted) this.addMatchers(MUTE);
      this.isMuted = true;
    } catch {
      this.info("Other steps' problem matchers may repeat annotations, as the temporary folder cannot be written.");
    }
  }

  private removeMatchers({ owners }: RunnerCopy): void {
    for (const owner of owners)
      this.command(`::remove-matcher owner=${owner.replace(/[%:,\r\n]/g, encodeURIComponent)}::`);
  }

  private resume(): void {
    if (this.resumeToken !== undefined) this.writer.write(`::${this.resumeToken}::\n`);
    this.resumeToken = undefined;
  }

  private command(line: string): void {
    this.resume();
    this.writer.write(`${line}\n`);
  }
}
