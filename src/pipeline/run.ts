import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { readUserFile } from '../common/files.js';
import { MAX_REPORT_BYTES } from '../formats/reports/formats.js';
import { readEvent } from '../github/event.js';
import type { Changes } from '../model/changes.js';
import type { Finding } from '../model/finding.js';
import type { Outcome } from '../model/outcome.js';
import { API_SETTINGS } from '../outputs/registry.js';
import { assignFingerprints } from '../paths/fingerprint.js';
import { conclude, type CheckRun } from '../select/conclude.js';
import { compileGlobs } from '../select/globs.js';
import type { Criteria } from '../select/selection.js';
import type { Settings } from '../settings/declaration.js';
import type { Plan } from '../settings/plan.js';
import { prepareChecks } from './prepare.js';
import { runChecks } from './schedule.js';
import { openSession, type Host, type Session } from './session.js';

export interface Run {
  session: Session;
  outcome: Outcome;
  /** Each check and its executions, for a later run that repeats only some of them. */
  checkRuns: CheckRun[];
}

/**
 * Runs a plan's checks and concludes; `deliver` then hands the outcome to the outputs. It throws `InputError` only
 * before a command has run. `reused` are the results of other checks from an earlier run, which count as a part of this.
 */
export async function run(plan: Plan, host: Host, reused: readonly CheckRun[] = []): Promise<Run> {
  const checks = await prepareChecks(plan, host, reused);
  const baseline = await readBaseline(plan, host);
  const session = openSession(plan, host);
  const criteria = await criteriaOf(session, baseline);
  const fresh = await runChecks(session, checks, criteria);
  const checkRuns = plan.checks.flatMap((check) => [...fresh, ...reused].filter((one) => one.check === check));
  await followReports(session, checkRuns);
  const outcome = await outcomeOf(session, checkRuns, criteria);
  return { session, outcome, checkRuns };
}

/** All but the diff, which is still being looked up while the commands run. */
async function criteriaOf(session: Session, baseline: Finding[] | undefined): Promise<Criteria> {
  const { plan, host, repository } = session;
  const { settings, workspace } = plan;
  // On the user's machine, a base that does not exist is bad usage, which is better known before a long build.
  if (!host.runner) await session.changes;
  return { settings, repository, baseline, isIgnored: await compileGlobs(settings.ignore, repository.root, workspace) };
}

async function outcomeOf(session: Session, checkRuns: readonly CheckRun[], criteria: Criteria): Promise<Outcome> {
  const { plan, host, repository } = session;
  session.wantDiff(checkRuns.some(({ executions }) => executions.some(({ hasToolFindings }) => hasToolFindings)));
  const changes = await session.changes;
  const outcome = conclude(checkRuns, { ...criteria, diff: changes.diff });
  if (plan.isScriptFile) acceptOwnSuccess(outcome, plan.settings);
  outcome.passed &&= !host.signal.aborted;
  if (plan.settings['json-file'] !== undefined) assignFingerprints(outcome.findings, repository);
  outcome.notes.push(...notesOnDiff(plan, changes));
  return outcome;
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
