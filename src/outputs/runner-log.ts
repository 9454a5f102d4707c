import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripEscapes } from '../common/text.js';
import type { RunnerCopy } from '../formats/matchers/runner-copy.js';
import { defuseCommands, formatCommand, isPauseToken, mayHoldCommand } from '../input/workflow-commands.js';
import type { Finding } from '../model/finding.js';
import type { Log, WorkflowCommand } from '../model/log.js';
import type { Annotation } from './annotations.js';
import { findingLine } from './lines.js';
import { colourLocations, type FileTest } from './log-guards.js';
import { Writer } from './writer.js';

/** It matches every line and reports nothing, which resets every multi-line matcher that other steps left behind. */
const MUTE_OWNER = 'lintpin-mute';
const MUTE_JSON = JSON.stringify({ problemMatcher: [{ owner: MUTE_OWNER, pattern: [{ regexp: '^', message: 0 }] }] });

/** The folders that the runner can read. A matcher file that it cannot read fails the step. */
export interface SharedFolders {
  /** `RUNNER_TEMP`. The runner may read a file there after lintpin has exited, so none is deleted. */
  temp: string | undefined;
  /** The action's own `matchers`. Absent for the CLI, which may be installed inside a container. */
  matchers?: string;
}

/** The log of a workflow step. All goes to stdout, as the runner does not keep the order of two streams. */
export class RunnerLog implements Log {
  /** Says which places in the log get coloured. */
  isRepositoryFile: FileTest = () => false;
  annotationCount = 0;
  private readonly writer = new Writer(process.stdout);
  /** Set while workflow commands are switched off. */
  private resumeToken: string | undefined;
  /** Null when there is none that the runner can read. */
  private muteFile: string | null | undefined;
  private isMuted = false;
  private isInGroup = false;
  private runnerAnnotates = false;

  constructor(private readonly folders: SharedFolders) {
    this.muteFile = folders.matchers && join(folders.matchers, 'runner', 'mute.json');
  }

  info(text: string): void {
    this.writer.write(`${colourLocations(defuseCommands(text), this.isRepositoryFile)}\n`);
  }

  output(text: string, isUnread = false): void {
    this.setMuted(!isUnread && !this.runnerAnnotates);
    // The runner does not strip colours before matching, which would break the matchers that lintpin gave it.
    let shown = this.runnerAnnotates ? stripEscapes(text) : text;
    if (!isUnread && !this.runnerAnnotates) shown = colourLocations(text, this.isRepositoryFile);
    if (this.resumeToken === undefined && mayHoldCommand(shown)) this.pause(randomUUID().replaceAll('-', ''));
    this.writer.write(shown);
  }

  finding(finding: Finding): void {
    // The registered matchers must not annotate this line too.
    const { runnerAnnotates } = this;
    this.runnerAnnotates = false;
    this.output(`${findingLine(finding)}\n`);
    this.runnerAnnotates = runnerAnnotates;
  }

  command(command: WorkflowCommand): void {
    const { name, data } = command;
    this.resume();
    if (name === 'group' || name === 'endgroup') this.isInGroup = name === 'group';
    if (name === 'resume-commands') return;
    if (name !== 'stop-commands' || !isPauseToken(data)) this.writer.write(`${formatCommand(command)}\n`);
    // No line can end a pause with any other token, and `output` guards the script's text all the same.
    else if (/^[^\s%:]+$/.test(data)) this.pause(data);
  }

  backlog(): Promise<void> | undefined {
    return this.writer.backlog();
  }

  annotate({ level, message, properties }: Annotation): void {
    this.settle();
    this.annotationCount++;
    const { title, file, startLine: line, endLine, startColumn: col, endColumn } = properties;
    const given = Object.entries({ title, file, line, endLine, col, endColumn }).filter(([, value]) => value);
    this.send(level, message, Object.fromEntries(given.map(([key, value]) => [key, String(value)])));
  }

  /** Hands matchers to the runner for the rest of the job. False when no folder can carry their file. */
  addMatchers({ json }: RunnerCopy): boolean {
    const file = this.share(json);
    if (file !== null) this.send('add-matcher', file);
    return file !== null;
  }

  /** Whether `addMatchers` can work. */
  canAddMatchers(): boolean {
    return this.share('{}') !== null;
  }

  /** Lets the runner annotate what `work` prints. */
  async withMatchers<Result>(matchers: RunnerCopy, work: () => Promise<Result>): Promise<Result> {
    this.settle();
    this.runnerAnnotates = this.addMatchers(matchers);
    try {
      return await work();
    } finally {
      this.runnerAnnotates = false;
      for (const owner of matchers.owners) this.send('remove-matcher', '', { owner });
    }
  }

  /** Leaves the job as it was found: commands on, no group open, and other steps' matchers working. */
  settle(): void {
    this.resume();
    this.setMuted(false);
    if (this.isInGroup) this.send('endgroup', '');
    this.writer.flush();
  }

  private setMuted(isMuted: boolean): void {
    if (isMuted === this.isMuted) return;
    this.isMuted = isMuted;
    if (this.muteFile === undefined) this.muteFile = this.share(MUTE_JSON);
    if (this.muteFile === null) return;
    if (isMuted) this.send('add-matcher', this.muteFile);
    else this.send('remove-matcher', '', { owner: MUTE_OWNER });
  }

  /** Writes a matcher file where the runner can read it. Null when there is no such place. */
  private share(json: string): string | null {
    if (!this.folders.temp) return null;
    const file = join(this.folders.temp, `lintpin-${randomUUID()}.json`);
    try {
      writeFileSync(file, json, { flag: 'wx' });
      return file;
    } catch {
      // The folder is full, or this is a container that does not have it.
      return null;
    }
  }

  private pause(token: string): void {
    this.writer.write(`::stop-commands::${token}\n`);
    this.resumeToken = token;
  }

  private resume(): void {
    if (this.resumeToken !== undefined) this.writer.write(`::${this.resumeToken}::\n`);
    this.resumeToken = undefined;
  }

  private send(name: string, data: string, properties: Record<string, string> = {}): void {
    this.command({ name, properties, data });
  }
}
