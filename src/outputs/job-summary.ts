import { appendFileSync, statSync, truncateSync } from 'node:fs';
import { fileFault, MIB } from '../common/files.js';
import type { Outcome, WebSource } from '../model/outcome.js';
import { annotatedOf } from './annotations.js';
import type { OutputContext, StepReport } from './output.js';
import { renderSummary } from './summary/index.js';

/** The runner discards a longer summary whole. */
const MAX_BYTES = MIB;
/** Masking a secret can make the text longer. */
const MARGIN_BYTES = 4096;

export function showSummary(context: OutputContext, report: StepReport): void {
  const { outcome, web, env } = context;
  const file = env.GITHUB_STEP_SUMMARY;
  if (!file) return;
  if (report.budget?.hasRoomForSummary(file, outcome.passed) === false) {
    report.log.info(
      'This step has no summary, as GitHub shows 20 for a job and the last are kept for steps that fail.',
    );
    return;
  }
  const notAnnotated = report.unshown.length - annotatedOf(context, report).length;
  const fault = writeJobSummary(file, outcome, { web, notAnnotated });
  if (fault === undefined) report.hasSummary = true;
  else report.faults.push(fault);
}

/** Adds the summary to whatever the commands wrote there. Returns why that failed, if it did. */
function writeJobSummary(
  file: string,
  outcome: Outcome,
  options: { web?: WebSource; notAnnotated: number },
): string | undefined {
  try {
    const used = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    const text = renderSummary(outcome, { ...options, maxBytes: Math.max(0, MAX_BYTES - MARGIN_BYTES - used) });
    try {
      appendFileSync(file, used > 0 ? `\n\n${text}` : text);
    } catch (error) {
      if (statSync(file).isFile()) truncateSync(file, used);
      throw error;
    }
    return undefined;
  } catch (error) {
    return `summary: ${file} cannot be written: ${fileFault(error)}. Set summary to false to do without it.`;
  }
}
