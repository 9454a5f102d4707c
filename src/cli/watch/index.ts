import { basename, dirname, join, relative } from 'node:path';
import { InputError } from '../../common/errors.js';
import { STANDARD_INPUT } from '../../input/files.js';
import type { Place } from '../../model/finding.js';
import { findRoot } from '../../paths/root.js';
import { writeFiles } from '../../pipeline/files.js';
import { run } from '../../pipeline/run.js';
import type { Progress } from '../../pipeline/session.js';
import { CONFIG_NAME, type Plan } from '../../settings/plan.js';
import type { Display } from '../display.js';
import { Agenda } from './agenda.js';
import { Echoes } from './echoes.js';
import { openInEditor } from './editor.js';
import { GitRules } from './git-rules.js';
import { KEY_HELP, Keys, type Wish } from './keys.js';
import { realPath, Watcher, type FileChange } from './watcher.js';

const MAX_NAMED_FILES = 3;

/** Runs the checks, and again whenever their files change, until the user quits or `signal` aborts. */
export async function watch(loadPlan: () => Promise<Plan>, display: Display, signal: AbortSignal): Promise<void> {
  await new Watch(await agendaOf(await loadPlan()), loadPlan, display).keepWatching(signal);
}

function agendaOf(plan: Plan): Promise<Agenda> {
  const { workspace, configFile, checks } = plan;
  if (checks.some(({ settings }) => settings['input-file'].includes(STANDARD_INPUT))) {
    throw new InputError('--watch: standard input can be read only once. Give a command, or a file to read.');
  }
  const directory = configFile === undefined ? (checks[0]?.directory ?? workspace) : dirname(configFile);
  return Agenda.of(plan, findRoot(directory, workspace));
}

class Watch {
  private readonly git: GitRules;
  private readonly echoes: Echoes;
  private readonly watcher: Watcher;
  private readonly keys = new Keys(this.onWish.bind(this));
  /** What the loop has yet to do. */
  private readonly todo = new Set<'quit' | 'edit' | 'reload' | 'refollow' | 'run'>(['run']);
  private readonly changedFiles = new Set<string>();
  private readonly echoedFiles = new Set<string>();
  private inFlight: AbortController | undefined;
  private firstFinding: Place | undefined;
  private hasRun = false;
  private isPlanBroken = false;
  private wake = (): void => undefined;

  constructor(
    private agenda: Agenda,
    private readonly loadPlan: () => Promise<Plan>,
    private readonly display: Display,
  ) {
    this.git = new GitRules(agenda.root);
    this.echoes = new Echoes(this.git.tracked());
    this.watcher = new Watcher(this.git, { changed: this.onChanges.bind(this), failed: this.say.bind(this) });
  }

  async keepWatching(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', this.onWish.bind(this, 'quit'));
    try {
      await this.watcher.follow(this.agenda.plan, this.agenda.root);
      this.keys.listen();
      while (!this.todo.has('quit') && !signal.aborted) {
        if (this.todo.delete('edit')) await this.edit();
        else if (this.todo.delete('reload')) await this.reload();
        else if (this.todo.delete('refollow')) await this.watcher.follow(this.agenda.plan, this.agenda.root);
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
    const { configFile, workspace } = this.agenda.plan;
    const config = realPath(configFile ?? join(workspace, CONFIG_NAME));
    const echoCount = this.echoedFiles.size;
    for (const change of changes) {
      const { path } = change;
      const verdict = this.echoes.judge(change);
      if (verdict === 'echo') this.echoedFiles.add(path);
      if (verdict === 'echo' || verdict === 'unchanged') continue;
      if (basename(path) === '.gitignore') this.todo.add('refollow');
      if (path === config || this.isPlanBroken) this.todo.add('reload');
      else if (this.agenda.noteChange(path)) this.todo.add('run');
      else continue;
      this.changedFiles.add(path);
      if (verdict === 'now') this.inFlight?.abort();
    }
    if (!this.inFlight && this.echoedFiles.size > echoCount) this.tellOfEchoes();
    this.wake();
  }

  private onWish(wish: Wish): void {
    if (wish === 'edit' && !this.firstFinding) {
      this.say('No finding has a file to open.');
    } else if (wish === 'rerun-failed' && !this.agenda.addFailed()) {
      this.say('No check has failed.');
    } else {
      if (wish === 'rerun') this.agenda.addAll();
      this.todo.add(wish === 'quit' || wish === 'edit' ? wish : this.isPlanBroken ? 'reload' : 'run');
      // The editor needs the screen, so a run in flight starts over after it.
      if (this.inFlight) this.todo.add('run');
      this.echoes.userActed();
      this.inFlight?.abort();
      this.wake();
    }
  }

  private async reload(): Promise<void> {
    try {
      this.agenda = await agendaOf(await this.loadPlan());
      this.isPlanBroken = false;
      this.todo.add('refollow').add('run');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.isPlanBroken = true;
      this.todo.delete('run');
      this.turnPage();
      this.say(`lintpin: ${error.message}`);
      this.prompt();
    }
  }

  private async runDueChecks(): Promise<void> {
    const { agenda, display } = this;
    const { signal } = (this.inFlight = new AbortController());
    const progress: Progress = {
      planned: (checks) => display.progress?.planned(checks),
      started: (check) => display.progress?.started(check),
      settled: (check, result) => {
        if (!signal.aborted) agenda.settle(check, result);
        display.progress?.settled(check, result);
      },
    };
    if (this.hasRun) this.turnPage();
    this.echoes.runStarted();
    try {
      const result = await run(agenda.plan, { log: display.log, progress, signal }, agenda.begin()).finally(() => {
        this.echoes.runEnded();
        display.rest();
      });
      agenda.end(result.checkRuns);
      // Half a run would empty the editor's list of findings.
      if (signal.aborted) return;
      const first = result.outcome.findings.find(({ path }) => path !== undefined);
      this.firstFinding = first && { ...first, path: join(agenda.root, first.path ?? '') };
      await display.show(result, (await writeFiles(result)).faults);
    } catch (error) {
      if (!(error instanceof InputError) || !this.hasRun) throw error;
      this.say(`lintpin: ${error.message}`);
    } finally {
      this.inFlight = undefined;
      this.hasRun = true;
    }
    if (this.echoedFiles.size > 0) this.tellOfEchoes();
    this.prompt();
  }

  private async edit(): Promise<void> {
    this.keys.release();
    const fault = await openInEditor(this.firstFinding ?? {});
    this.keys.listen();
    if (fault !== undefined) this.say(fault);
  }

  private turnPage(): void {
    this.display.turnPage(this.changedFiles.size > 0 ? `Changed: ${nameFiles(this.changedFiles)}` : 'Running again.');
    this.changedFiles.clear();
  }

  private tellOfEchoes(): void {
    this.say(`Not running again for ${nameFiles(this.echoedFiles)}, which the checks seem to write.`);
    this.echoedFiles.clear();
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
