import { plural } from '../common/text.js';
import { annotatedOf, chooseAnnotated, ownError, RUNNER_LIMIT } from './annotations.js';
import { closingLine, findingLine, reasonLines } from './lines.js';
import type { OutputContext, StepReport } from './output.js';

/** The end of a step's log: why it failed, what the annotations leave out, and the verdict. */
export function showClosingLines(context: OutputContext, report: StepReport): void {
  const { outcome, settings } = context;
  const { log, unshown, faults } = report;
  const wanted = settings['max-annotations'];
  const annotated = annotatedOf(context, report);

  // A crash is lintpin's own finding, so no tool's output tells of it.
  const unseen = unshown.filter(
    (finding) => finding.blocking && finding.path === undefined && !annotated.includes(finding),
  );
  for (const finding of unseen.slice(0, RUNNER_LIMIT)) log.info(findingLine(finding));
  const reasons = reasonLines(outcome);
  // A step must not fail without a red mark that says why.
  const hasError = outcome.findings.some(({ level }) => level === 'error');
  if (!outcome.passed && !hasError && wanted > 0 && !report.isScriptFile)
    log.annotate(ownError(reasons.join('\n') || 'The run was cancelled.'));
  for (const line of [...outcome.notes, ...reasons]) log.info(line);
  if (annotated.length < unshown.length) {
    let why = wanted < RUNNER_LIMIT ? `max-annotations is ${wanted}` : `GitHub shows ${RUNNER_LIMIT} of each level`;
    if (annotated.length < chooseAnnotated(unshown, wanted, faults.length).length)
      why = 'GitHub shows 50 for a job and the last are kept for errors';
    const where = report.hasSummary ? 'the job summary' : (settings['json-file'] ?? 'the log above');
    log.info(`${plural(unshown.length - annotated.length, 'more finding')} not annotated, as ${why}. See ${where}.`);
  }
  log.info(closingLine(outcome));
}
