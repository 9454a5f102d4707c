import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readUserFile } from '../common/files.js';
import { Secrets } from '../common/secrets.js';
import { MAX_REPORT_BYTES } from '../formats/reports/formats.js';
import { readEvent } from '../github/event.js';
import { NO_CHANGES, type Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import type { Outcome } from '../model/outcome.js';
import { repositoryFileTest } from '../outputs/log-guards.js';
import { API_SETTINGS, enabledOutputs } from '../outputs/registry.js';
import { assignFingerprints } from '../paths/fingerprint.js';
import { pathInside } from '../paths/paths.js';
import { DiskRepository } from '../paths/repository.js';
import { findRoot, findRootOnRunner } from '../paths/root.js';
import { TrackedFiles } from '../paths/tracked-files.js';
import { secretOf, withoutInputs, withoutToken } from '../process/environment.js';
import { conclude, type CheckRun } from '../select/conclude.js';
import { compileGlobs } from '../select/globs.js';
import { Retention } from '../select/retention.js';
import { select, type Criteria } from '../select/selection.js';
import type { Check } from '../settings/check.js';
import { SETTING_NAMES, type Settings } from '../settings/declaration.js';
import type { Plan } from '../settings/plan.js';
import { prepare, type PreparedCheck } from './prepare.js';
import { runCheck } from './run-check.js';
import { runChecks } from './schedule.js';
import type { Host, Session } from './session.js';

export interface Run {
  session: Session;
  outcome: Outcome;
  /** Each check and its executions, for a later run that repeats only some of them. */
  checkRuns: CheckRun[];
}

/**
 * Runs a plan's checks and concludes. It throws `InputError` only before anything has run. `reused` are the results of
 * other checks from an earlier run, which count as a part of this one.
 */
export async function run(plan: Plan, host: Host, reused: readonly CheckRun[] = []): Promise<Run> {
  const { settings, workspace } = plan;
  const toRun = plan.checks.filter((check) => !reused.some((earlier) => earlier.check === check));
  const checks: PreparedCheck[] = [];
  for (const check of toRun) {
    checks.push(
      await prepare(check, plan.checks.length === 1 ? settings.name : undefined, letsRunnerMatch(check, host)),
    );
  }
  if (reused.length === 0) for (const line of plan.introduction ?? []) host.log.info(line);
  const baseline = await readBaseline(plan, host);
  // As the job's shell, lintpin fetches nothing for a step that finds nothing.
  const defersDiff = plan.isScriptFile && host.runner && !API_SETTINGS.some((name) => settings[name]);
  let wantDiff: (isWanted: boolean) => void = () => undefined;
  const isDiffWanted = defersDiff ? new Promise<boolean>((resolve) => (wantDiff = resolve)) : Promise.resolve(true);
  const session = openSession(plan, host, isDiffWanted);
  const { repository } = session;
  // On the user's machine, a base that does not exist is bad usage, which is better known before a long build.
  if (!host.runner) await session.changes;
  const isIgnored = await compileGlobs(settings.ignore, repository.root, workspace);
  const criteria = async (): Promise<Criteria> => ({
    settings,
    repository,
    isIgnored,
    baseline,
    diff: (await session.changes).diff,
  });

  const judge = async (one: CheckRun) => {
    const results = conclude([one], await criteria()).checks;
    return results.find(({ status }) => status === 'failed') ?? results[0];
  };
  const base = settings.filter === 'new' ? new (await import('./base-run.js')).BaseRunner(session) : undefined;
  const runOne = async (check: PreparedCheck, log: Log) => {
    const head = await runCheck(session, check, log);
    if (!base || host.signal.aborted) return head;
    const found = head.executions.flatMap(({ findings }) => findings.all);
    const open = select(found, { settings, repository, isIgnored, baseline }).kept(found);
    if (open.every(({ blocking }) => blocking)) return head;
    wantDiff(true);
    return base.compare(head, check, log);
  };
  const fresh = await runChecks(session, checks, runOne, judge).finally(base?.remove);
  wantDiff(fresh.some(({ executions }) => executions.some(({ hasToolFindings }) => hasToolFindings)));
  const checkRuns = plan.checks.flatMap((check) => [...fresh, ...reused].filter((one) => one.check === check));
  await followReports(session, checkRuns);
  const outcome = conclude(checkRuns, await criteria());
  if (plan.isScriptFile) acceptOwnSuccess(outcome, settings);
  outcome.passed &&= !host.signal.aborted;
  if (settings['json-file'] !== undefined) assignFingerprints(outcome.findings, repository);
  outcome.notes.push(...notesOnDiff(plan, await session.changes));
  return { session, outcome, checkRuns };
}

/** On `workflow_run`, saved reports are about the triggering run's change, which is not on disk. */
async function followReports(session: Session, checkRuns: readonly CheckRun[]): Promise<void> {
  const { plan, host, env } = session;
  const executions = checkRuns.flatMap((one) => one.executions);
  const origins = executions.flatMap(({ leg }) => (leg?.origin.commit || leg?.origin.pullRequest ? leg.origin : []));
  const trigger = host.runner && origins.length > 0 && readEvent(env).trigger;
  const publishes = API_SETTINGS.some((name) => plan.settings[name]);
  if (!trigger || !publishes || executions.some(({ command }) => command !== undefined)) return;
  const { changesOfReports } = await import('../changes/triggering-run.js');
  session.changes = changesOfReports(origins, trigger, {
    env,
    token: plan.settings['github-token'],
    signal: host.signal,
  });
  await session.changes;
}

/** A script file that exits with 0 passes, as under `run:`, unless a flag asks lintpin to judge more than that. */
function acceptOwnSuccess(outcome: Outcome, settings: Settings): void {
  const judgesMore = settings['fail-on'] !== 'command' || settings['input-file'].length > 0;
  if (judgesMore || outcome.checks.some(({ exitCode }) => exitCode !== 0)) return;
  outcome.passed = true;
  outcome.checks = outcome.checks.map((check) => ({ ...check, status: 'passed', reason: undefined }));
}

/** Whether `register-matchers` can have its way. If not, lintpin annotates the same findings itself. */
function letsRunnerMatch({ settings }: Check, { runner }: Host): boolean {
  if (!runner || !settings['register-matchers']) return false;
  if (runner.canAddMatchers()) return true;
  runner.info(
    'register-matchers: RUNNER_TEMP cannot carry a matcher file to the runner, so lintpin annotates instead.',
  );
  return false;
}

export function openSession(plan: Plan, host: Host, isDiffWanted: Promise<boolean>): Session {
  const { settings, workspace, staged } = plan;
  const { 'github-token': token, base } = settings;
  const scriptEnv = withoutInputs(process.env, plan.isScriptFile ? [] : SETTING_NAMES);
  const { env, withheld } = withoutToken(scriptEnv, token);
  if (withheld.length > 0 && plan.checks.some(({ commands }) => commands.some(({ isRunScript }) => !isRunScript))) {
    host.log.info(
      `Commands do not get ${withheld.join(', ')}, which holds github-token. To pass it on, set github-token to ''.`,
    );
  }
  const configFolder = plan.configFile && dirname(plan.configFile);
  const isOwnConfig = configFolder !== undefined && pathInside(workspace, configFolder) !== undefined;
  const directory = isOwnConfig ? configFolder : (plan.checks[0]?.directory ?? workspace);
  const onRunner = host.runner !== undefined;
  const root = onRunner
    ? findRootOnRunner(directory, env.GITHUB_WORKSPACE || workspace, env.GITHUB_REPOSITORY)
    : findRoot(directory, workspace);
  const repository = new DiskRepository(root, new TrackedFiles(root, env));
  const folders = [...new Set([...plan.checks.map((check) => check.directory), root])];
  if (host.runner) host.runner.isRepositoryFile = repositoryFileTest(repository, folders);

  const findChanges = async () => {
    if (!(await isDiffWanted)) return NO_CHANGES;
    const changes = await import('../changes/index.js');
    return changes.findChanges({ repository, env, token, base, staged, onRunner, log: host.log, signal: host.signal });
  };
  const mayHaveDiff = base !== undefined || staged === true || (onRunner && Boolean(env.GITHUB_EVENT_PATH));
  const changes = mayHaveDiff ? findChanges() : Promise.resolve(NO_CHANGES);
  return {
    plan,
    host,
    repository,
    env,
    scriptEnv,
    secret: secretOf(token),
    secrets: knownSecrets(plan),
    changes,
    retention: new Retention(settings, changes, plan.fix === true || enabledOutputs(settings).length > 0),
    leftToRunner: new Set(),
  };
}

/** The secrets that are known before any command runs. `add-mask` commands add to them. */
function knownSecrets({ settings, checks, workspace }: Plan): Secrets {
  const secrets = new Secrets();
  secrets.add(secretOf(settings['github-token']) ?? '');
  secrets.addVariables(process.env, workspace);
  for (const { commands, env = {}, directory } of checks) {
    secrets.addVariables(env, directory);
    for (const { text } of commands) secrets.addCommand(text, directory, { ...process.env, ...env });
  }
  return secrets;
}

async function readBaseline(
  { settings: { baseline }, workspace }: Plan,
  { log }: Host,
): Promise<Finding[] | undefined> {
  if (baseline === undefined) return undefined;
  const file = resolve(workspace, baseline);
  if (!existsSync(file)) {
    log.info(`The baseline ${baseline} does not exist yet, so every finding counts as new.`);
    return undefined;
  }
  const { parseSavedReport } = await import('../formats/reports/lintpin.js');
  const label = `baseline: ${baseline}`;
  const { findings, setAside } = parseSavedReport(readUserFile(file, label, MAX_REPORT_BYTES), label);
  if (setAside > 0)
    log.info(`The baseline ${baseline} was made with filter or baseline, so it lacks what they set aside.`);
  return findings;
}

function notesOnDiff({ settings, checks }: Plan, { diff, whyNoDiff }: Changes): string[] {
  if (diff) return [];
  const effects = [];
  // With `new`, each check that needed the base has said so.
  if (settings.filter !== 'none' && settings.filter !== 'new') effects.push('nothing was filtered');
  if (whyNoDiff !== undefined && checks.some(({ ifChanged }) => ifChanged?.length)) effects.push('every check ran');
  if (effects.length === 0 && whyNoDiff === undefined) return [];
  const why = whyNoDiff ?? 'this run is not about a change, and base is not set';
  return [`The diff is not known, so ${effects.join(' and ') || 'the ranking does not use it'}: ${why}.`];
}

/** 0 for passed, 1 for failed and 2 for bad usage, or the exit code of a script file that failed. */
export type ExitStatus = number;

/** `faults` are the outputs that could not be written. */
export function exitStatusOf({ session, outcome, checkRuns }: Run, faults: readonly string[]): ExitStatus {
  if (session.plan.isScriptFile && faults.length === 0 && outcome.passed) return 0;
  const ownCode = session.plan.isScriptFile ? outcome.checks.find(({ exitCode }) => exitCode)?.exitCode : undefined;
  if (ownCode !== undefined) return ownCode;
  if (faults.length > 0 || checkRuns.some(({ executions }) => executions.some((execution) => execution.isBadInput)))
    return 2;
  return outcome.passed ? 0 : 1;
}
