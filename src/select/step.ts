import { InputError } from '../common/errors.js';
import type { FindingSet } from './finding-set.js';

/** One command, or one set of input files, and what came of it. */
export interface Step {
  name: string;
  command?: string;
  seconds: number;
  findings: FindingSet;
  /** As a shell gives it: 128 and more for a signal. */
  exitCode?: number;
  /** Why the command failed, when it exited with a code that is not ignored. */
  failure?: string;
  /** Only an error explains a failing exit, as warnings never fail cargo. */
  isCargo?: boolean;
  /** The last of the command's output. */
  tail?: string;
  /** What kept it from running to its end. It fails the step under every `fail-on`. */
  crash?: string;
  /** The crash came of a bad input. */
  isBadInput?: boolean;
  buildStopped?: boolean;
  /** It looked at only some of the files. */
  isPartial?: boolean;
  /** For a matrix leg's report: that leg's own result. */
  leg?: { passed: boolean; isBroken: boolean; setAside: number };
}

/** Marks a step as crashed, with a blocking error that says why. */
export function crash(step: Step, reason: string, message: string, detail?: string): void {
  step.crash ??= reason;
  step.findings.add({ tool: step.name, level: 'error', message, detail, blocking: true });
}

/** Times the work. Bad input ends only this step, so that what the others found is still reported. */
export async function attempt(step: Step, work: () => Promise<void>): Promise<void> {
  const start = process.uptime();
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuse(step, error.message);
  }
  step.seconds += process.uptime() - start;
}

export function refuse(step: Step, message: string): void {
  step.isBadInput = true;
  const hasLastWords = step.exitCode !== 0 && step.tail !== undefined;
  crash(step, 'could not be read', message, hasLastWords ? step.tail : undefined);
}
