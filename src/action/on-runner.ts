import { setOutput } from '@actions/core';
import { join } from 'node:path';
import { describeFailure } from '../common/errors.js';
import { fileFault } from '../common/files.js';
import { countLevels } from '../common/findings.js';
import { plural } from '../common/text.js';
import { findBundled } from '../formats/matchers/catalogue.js';
import { chooseAnnotated, ownError, RUNNER_LIMIT, toAnnotation } from '../outputs/annotations.js';
import { writeJobSummary } from '../outputs/job-summary.js';
import { closingLine, findingLine, reasonLines } from '../outputs/lines.js';
import { RunnerLog } from '../outputs/runner-log.js';
import { deliver } from '../pipeline/deliver.js';
import { loadNamedMatchers } from '../pipeline/prepare.js';
import { exitStatusOf, run, type ExitStatus, type Run } from '../pipeline/run.js';
import { signalOnStop } from '../pipeline/session.js';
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
    if (plan.registerOnly) return await register(plan, log, ownMatchers);
    return await report(await runPlan(plan, { log, runner: log, signal }), log);
  } catch (error) {
    log.annotate(ownError(describeFailure(error)));
    return 2;
  } finally {
    log.settle();
  }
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

async function report(result: Run, log: RunnerLog): Promise<ExitStatus> {
  const { session } = result;
  const { settings } = session.plan;
  const wanted = settings['max-annotations'];
  const { context, written, faults, unshown: waiting } = await deliver(result);
  const { outcome, web } = context;

  const counts = countLevels(outcome.findings);
  const pathOf = (name: 'sarif-file' | 'json-file') => (written.has(name) ? (settings[name] ?? '') : '');
  const outputsFault = setOutputs({
    errors: counts.error,
    warnings: counts.warning,
    notices: counts.notice,
    total: outcome.findings.length,
    'exit-code': outcome.checks.find(({ exitCode }) => exitCode)?.exitCode ?? 0,
    'sarif-file': pathOf('sarif-file'),
    'json-file': pathOf('json-file'),
  });
  if (outputsFault) faults.push(outputsFault);

  const choose = () => chooseAnnotated(waiting, wanted, faults.length);
  const summaryFile = settings.summary ? session.env.GITHUB_STEP_SUMMARY : undefined;
  const notAnnotated = waiting.length - choose().length;
  const summaryFault = summaryFile && writeJobSummary(summaryFile, outcome, { web, notAnnotated });
  if (summaryFault) faults.push(summaryFault);

  const annotated = choose();
  const { toHead } = await session.changes;
  for (const fault of faults) log.annotate(ownError(fault));
  for (const finding of annotated) log.annotate(toAnnotation(finding, toHead(finding)));

  // A crash is lintpin's own finding, so no tool's output tells of it.
  const unseen = waiting.filter(
    (finding) => finding.blocking && finding.path === undefined && !annotated.includes(finding),
  );
  for (const finding of unseen.slice(0, RUNNER_LIMIT)) log.info(findingLine(finding));
  const reasons = reasonLines(outcome);
  // A step must not fail without a red mark that says why.
  if (!outcome.passed && counts.error === 0 && wanted > 0)
    log.annotate(ownError(reasons.join('\n') || 'The run was cancelled.'));
  for (const line of [...outcome.notes, ...reasons]) log.info(line);
  if (annotated.length < waiting.length) {
    const why = wanted < RUNNER_LIMIT ? `max-annotations is ${wanted}` : `GitHub shows ${RUNNER_LIMIT} of each level`;
    const where = summaryFile && !summaryFault ? 'the job summary' : (settings['json-file'] ?? 'the log above');
    log.info(`${plural(waiting.length - annotated.length, 'more finding')} not annotated, as ${why}. See ${where}.`);
  }
  log.info(closingLine(outcome));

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
