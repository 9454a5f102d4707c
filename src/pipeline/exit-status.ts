import type { Run } from './run.js';

/** Passed, failed, or bad usage. */
export type ExitStatus = 0 | 1 | 2;

/** `faults` are the outputs that could not be written. */
export function exitStatusOf({ outcome, checkRuns }: Run, faults: readonly string[]): ExitStatus {
  if (faults.length > 0 || checkRuns.some(({ steps }) => steps.some((step) => step.isBadInput))) return 2;
  return outcome.passed ? 0 : 1;
}
