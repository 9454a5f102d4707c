import { basename, dirname, join, relative } from 'node:path';
import { InputError } from '../../common/errors.js';
import { STANDARD_INPUT } from '../../input/files.js';
import type { Place } from '../../model/finding.js';
import { findRoot } from '../../paths/root.js';
import { deliver } from '../../pipeline/deliver.js';
import { run } from '../../pipeline/run.js';
import type { Progress } from '../../pipeline/session.js';
import { CONFIG_NAME, type Plan } from '../../settings/plan.js';
import type { Display } from '../display.js';
import { RerunQueue } from './rerun-queue.js';
import { LoopGuard } from './loop-guard.js';
import { openInEditor } from './editor.js';
import { GitIgnore } from './git-ignore.js';
import { KEY_HELP, Keys, type KeyCommand } from './keys.js';
import { realPath, Watcher, type FileChange } from './watcher.js';

const MAX_NAMED_FILES = 3;

/** Runs the checks, and again whenever their files change, until the user quits or `signal` aborts. */
export async function watch(loadPlan: () => Promise<Plan>, display: Display, signal: AbortSignal): Promise<void> {
  await new Watch(await queueFor(await loadPlan()), loadPlan, display).keepWatching(signal);
}

function queueFor(plan: Plan): Promise<RerunQueue> {
  const { workspace, configFile, checks } = plan;
  if (checks.some(({ settings }) => settings['input-file'].includes(STANDARD_INPUT))) {
    throw new InputError('--watch: standard input can be read only once. Give a command, or a file to read.');
  }
  const directory = configFile === undefined ? (checks[0]?.directory ?? workspace) : dirname(configFile);
  return RerunQueue.of(plan, findRoot(directory, workspace));
}

class Watch {
  private readonly git: GitIgnore;
  private readonly loopGuard: LoopGuard;
  private readonly watcher: Watcher;
  private readonly keys = new Keys(this.onKeyCommand.bind(this));
  /** What the loop has yet to do. */
  private readonly todo = new Set<'quit' | 'edit' | 'reload' | 'rewatch' | 'run'>(['run']);
  private readonly changedFiles = new Set<string>();
  private readonly writtenByChecks = new Set<string>();
  private inFlight: AbortController | undefined;
  private firstFinding: Place | undefined;
  private hasRun = false;
  private isPlanBroken = false;
  private wake = (): void => undefined;

  constructor(
    private queue: RerunQueue,
    private readonly loadPlan: () => Promise<Plan>,
    private readonly display: Display,
  ) {
    this.git = new GitIgnore(queue.root);
    this.loopGuard = new LoopGuard(this.git.tracked());
    this.watcher = new Watcher(this.git, { changed: this.onChanges.bind(this), failed: this.say.bind(this) });
  }

  async keepWatching(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', this.onKeyCommand.bind(this, 'quit'));
    try {
      await this.watcher.watchPlan(this.queue.plan, this.queue.root);
      this.keys.listen();
      while (!this.todo.has('quit') && !signal.aborted) {
        if (this.todo.delete('edit')) await this.edit();
        else if (this.todo.delete('reload')) await this.reload();
        else if (this.todo.delete('rewatch')) await this.watcher.watchPlan(this.queue.plan, this.queue.root);
        else if (this.todo.delete('run')) await this.runDueChecks();
        else await new Promise<void>((resolve) => (this.wake = resolve));
      }
    } finally {
      this.keys.release();
      await this.watcher.close();
      this.git.close();
    }
  }

  private onChanges(changes: readonly FileChange[]): void {
    const { configFile, workspace } = this.queue.plan;
    const config = realPath(configFile ?? join(workspace, CONFIG_NAME));
    const writtenBefore = this.writtenByChecks.size;
    for (const change of changes) {
      const { path } = change;
      const reaction = this.loopGuard.classify(change);
      if (reaction === 'written-by-checks') this.writtenByChecks.add(path);
      if (reaction === 'written-by-checks' || reaction === 'unchanged') continue;
      if (basename(path) === '.gitignore') this.todo.add('rewatch');
      if (path === config || this.isPlanBroken) this.todo.add('reload');
      else if (this.queue.noteChange(path)) this.todo.add('run');
      else continue;
      this.changedFiles.add(path);
      if (reaction === 'restart') this.inFlight?.abort();
    }
    if (!this.inFlight && this.writtenByChecks.size > writtenBefore) this.reportWrittenFiles();
    this.wake();
  }

  private onKeyCommand(command: KeyCommand): void {
    if (command === 'edit' && !this.firstFinding) {
      this.say('No finding has a file to open.');
    } else if (command === 'rerun-failed' && !this.queue.addFailed()) {
      this.say('No check has failed.');
    } else {
      if (command === 'rerun') this.queue.addAll();
      this.todo.add(command === 'quit' || command === 'edit' ? command : this.isPlanBroken ? 'reload' : 'run');
      // The editor needs the screen, so a run in flight starts over after it.
      if (this.inFlight) this.todo.add('run');
      this.loopGuard.userActed();
      this.inFlight?.abort();
      this.wake();
    }
  }

  private async reload(): Promise<void> {
    try {
      this.queue = await queueFor(await this.loadPlan());
      this.isPlanBroken = false;
      this.todo.add('rewatch').add('run');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.isPlanBroken = true;
      this.todo.delete('run');
      this.startNextRun();
      this.say(`lintpin: ${error.message}`);
      this.prompt();
    }
  }

  private async runDueChecks(): Promise<void> {
    const { queue, display } = this;
    const { signal } = (this.inFlight = new AbortController());
    const progress: Progress = {
      planned: (checks) => display.progress?.planned(checks),
      started: (check) => display.progress?.started(check),
      settled: (check, result, isAfterFailure) => {
        if (!signal.aborted) queue.settle(check, result, isAfterFailure);
        display.progress?.settled(check, result, isAfterFailure);
      },
    };
    if (this.hasRun) this.startNextRun();
    this.loopGuard.runStarted();
    try {
      const result = await run(queue.plan, { log: display.log, progress, signal }, queue.begin()).finally(() => {
        this.loopGuard.runEnded();
        display.endProgress();
      });
      queue.end(result.checkRuns);
      // Half a run would empty the editor's list of findings.
      if (signal.aborted) return;
      const first = result.outcome.findings.find(({ path }) => path !== undefined);
      this.firstFinding = first && { ...first, path: join(queue.root, first.path ?? '') };
      await display.show(result, (await deliver(result)).faults);
    } catch (error) {
      if (!(error instanceof InputError) || !this.hasRun) throw error;
      this.say(`lintpin: ${error.message}`);
    } finally {
      this.inFlight = undefined;
      this.hasRun = true;
    }
    if (this.writtenByChecks.size > 0) this.reportWrittenFiles();
    this.prompt();
  }

  private async edit(): Promise<void> {
    this.keys.release();
    const fault = await openInEditor(this.firstFinding ?? {});
    this.keys.listen();
    if (fault !== undefined) this.say(fault);
  }

  private startNextRun(): void {
    this.display.startNextRun(
      this.changedFiles.size > 0 ? `Changed: ${nameFiles(this.changedFiles)}` : 'Running again.',
    );
    this.changedFiles.clear();
  }

  private reportWrittenFiles(): void {
    this.say(`Not running again for ${nameFiles(this.writtenByChecks)}, which the checks seem to write.`);
    this.writtenByChecks.clear();
  }

  private prompt(): void {
    this.say(`Watching for changes.${this.keys.isAvailable ? ` ${KEY_HELP}` : ''}`);
  }

  private say(text: string): void {
    this.display.log.info(text);
  }
}

function nameFiles(files: ReadonlySet<string>): string {
  const names = [...files].slice(0, MAX_NAMED_FILES).map((file) => relative('.', file));
  return names.join(', ') + (files.size > names.length ? ` and ${files.size - names.length} more` : '');
}
