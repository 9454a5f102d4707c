import { setOutput } from '@actions/core';
import { join } from 'node:path';
import { describeFailure } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { countLevels } from '../common/findings.js';
import { plural } from '../common/text.js';
import { findBundled } from '../formats/matchers/catalogue.js';
import { ownError } from '../outputs/annotations.js';
import { JobBudget } from '../outputs/job-budget.js';
import { externalOutputs, stepOutputs } from '../outputs/registry.js';
import { RunnerLog } from '../outputs/runner-log.js';
import { deliver } from '../pipeline/deliver.js';
import { loadNamedMatchers } from '../pipeline/prepare.js';
import { exitStatusOf, run, type ExitStatus, type Run } from '../pipeline/run.js';
import { signalOnStop } from '../process/stop.js';
import type { Execution } from '../select/execution.js';
import type { Check } from '../settings/check.js';
import type { OUTPUTS } from '../settings/declaration.js';
import type { Plan } from '../settings/plan.js';

/** A whole workflow step, from reading its settings to its outputs. `ownMatchers` is the action's `matchers` folder. */
export async function runOnRunner(
  makePlan: () => Promise<Plan>,
  ownMatchers?: string,
  runPlan = run,
): Promise<ExitStatus> {
  const log = new RunnerLog({ temp: process.env.RUNNER_TEMP, matchers: ownMatchers });
  const signal = signalOnStop();
  try {
    const plan = await makePlan();
    if (plan.settings.install) await install(log);
    if (plan.registerOnly || plan.checks.length === 0) return await register(plan, log, ownMatchers);
    const result = await runPlan(plan, { log, runner: log, signal });
    const budget = JobBudget.open(process.env, plan.isScriptFile === true);
    return await (isQuiet(result) ? endQuietly(result, log, budget) : report(result, log, budget));
  } catch (error) {
    log.annotate(ownError(describeFailure(error)));
    return 2;
  } finally {
    log.settle();
  }
}

async function install(log: RunnerLog): Promise<void> {
  (await import('./install.js')).installLauncher(process.env);
  JobBudget.open(process.env, true)?.spend(0, undefined);
  log.info("lintpin is on the PATH of the job's later steps. As their shell, it is: lintpin run {0}");
}

async function register({ checks }: Plan, log: RunnerLog, ownMatchers?: string): Promise<ExitStatus> {
  for (const check of checks) {
    const copy = (await loadNamedMatchers(check))?.runnerCopy(check.directory, 'later-steps');
    if (!copy) continue;
    log.info(
      `Registering ${plural(copy.owners.length, 'problem matcher')} for later steps: ${copy.owners.join(', ')}.`,
    );
    if (!log.addMatchers(copy)) registerInPlace(check, log, ownMatchers);
  }
  setOutputs({ errors: 0, warnings: 0, notices: 0, total: 0, 'exit-code': 0, 'sarif-file': '', 'json-file': '' });
  return 0;
}

/** Without a folder for a copy, only the action's own files can reach the runner, which reads their paths from the root. */
function registerInPlace({ settings, directory, workspace }: Check, log: RunnerLog, ownMatchers?: string): void {
  const names = settings.matcher.map((name) => findBundled(name.toLowerCase())?.name);
  if (ownMatchers !== undefined && directory === workspace && settings.pattern === undefined && names.every(Boolean)) {
    for (const name of names)
      log.command({ name: 'add-matcher', properties: {}, data: join(ownMatchers, `${String(name)}.json`) });
    return;
  }
  const message =
    'matcher: nothing was registered, as RUNNER_TEMP is not a folder that lintpin can write. ' +
    'In a container, mount that folder at the same path and pass the variable in.';
  log.annotate({ ...ownError(message), level: 'warning' });
}

/** As the job's shell, lintpin has nothing to add to a step with no findings and no tests. */
function isQuiet({ session, checkRuns }: Run): boolean {
  const isEmpty = ({ command, hasToolFindings, tests }: Execution) =>
    command !== undefined && !hasToolFindings && !tests;
  return session.plan.isScriptFile === true && checkRuns.every(({ executions }) => executions.every(isEmpty));
}

async function endQuietly(result: Run, log: RunnerLog, budget: JobBudget | undefined): Promise<ExitStatus> {
  const { settings } = result.session.plan;
  const { faults } = externalOutputs(settings).length > 0 ? await deliver(result) : { faults: [] };
  for (const fault of faults) log.annotate(ownError(fault));
  const status = exitStatusOf(result, faults);
  // The runner annotates a failed step itself.
  budget?.spend(log.annotationCount + (status === 0 ? 0 : 1), process.env.GITHUB_STEP_SUMMARY);
  return status;
}

async function report(result: Run, log: RunnerLog, budget: JobBudget | undefined): Promise<ExitStatus> {
  const { session } = result;
  const { settings } = session.plan;
  const { context, written, faults, unshown } = await deliver(result);
  const { outcome } = context;

  const counts = countLevels(outcome.findings);
  const pathOf = (name: 'sarif-file' | 'json-file') => (written.has(name) ? (settings[name] ?? '') : '');
  // As the job's shell, lintpin leaves the step's outputs to the script.
  const { isScriptFile = false } = session.plan;
  const outputsFault =
    !isScriptFile &&
    setOutputs({
      errors: counts.error,
      warnings: counts.warning,
      notices: counts.notice,
      total: outcome.findings.length,
      'exit-code': outcome.checks.find(({ exitCode }) => exitCode)?.exitCode ?? 0,
      'sarif-file': pathOf('sarif-file'),
      'json-file': pathOf('json-file'),
    });
  if (outputsFault) faults.push(outputsFault);

  const stepReport = { log, budget, isScriptFile, unshown, faults, hasSummary: false };
  for (const output of stepOutputs(settings)) {
    const show = await output.load();
    show(context, stepReport);
  }
  budget?.spend(log.annotationCount + (isScriptFile && !outcome.passed ? 1 : 0), session.env.GITHUB_STEP_SUMMARY);

  return exitStatusOf(result, faults);
}

/** Returns why that failed, if it did. */
function setOutputs(outputs: Record<keyof typeof OUTPUTS, string | number>): string | undefined {
  try {
    // Without the file, the toolkit would fall back to a command that the runner has deprecated.
    if (process.env.GITHUB_OUTPUT) for (const [name, value] of Object.entries(outputs)) setOutput(name, value);
    return undefined;
  } catch (error) {
    return `outputs: the file that GITHUB_OUTPUT names cannot be written: ${fileFault(error)}.`;
  }
}
