import { countLevels, describeCounts, isAtLeast } from '../common/findings.js';
import type { Finding } from '../model/finding.js';
import type { CheckResult } from '../model/outcome.js';
import type { Settings } from '../settings/declaration.js';
import { explains } from './explain.js';
import type { Step } from './step.js';

/** A step with its kept findings. */
export interface Judged {
  step: Step;
  kept: readonly Finding[];
}

/** Why the steps of one check fail, or undefined when they pass. */
export function whyFailed(steps: readonly Judged[], failOn: Settings['fail-on']): string | undefined {
  for (const { step } of steps) {
    if (step.crash !== undefined) return step.crash;
    if (step.leg?.passed === false) return 'failed in its own job';
  }
  if (failOn === 'never') return undefined;
  const commands = steps.filter(({ step }) => step.command !== undefined);
  if (failOn === 'command' && commands.length > 0) {
    const fromFiles = steps.filter((judged) => !commands.includes(judged)).flatMap(({ kept }) => kept);
    const stillFails = ({ step, kept }: Judged) =>
      step.failure !== undefined && [kept, fromFiles].some((list) => list.some((finding) => explains(finding, step)));
    return commands.find(stillFails)?.step.failure;
  }
  const threshold = failOn === 'command' ? 'error' : failOn;
  const failing = new Set(steps.flatMap(({ kept }) => kept.filter(({ level }) => isAtLeast(level, threshold))));
  if (failing.size === 0) return undefined;
  return `has ${describeCounts(countLevels([...failing]))}${failOn === 'command' ? '' : `, and fail-on is ${failOn}`}`;
}

export function coverageOf(steps: readonly Judged[]): CheckResult['coverage'] {
  // Code that does not compile hides its other findings. A failed test hides nothing.
  const isUncompilable = ({ blocking, rule }: Finding) => blocking && rule !== 'test-failure';
  const isBroken = ({ step, kept }: Judged) =>
    step.crash !== undefined || step.buildStopped === true || step.leg?.isBroken === true || kept.some(isUncompilable);
  if (steps.some(isBroken)) return 'broken';
  return steps.length === 0 || steps.some(({ step }) => step.isPartial) ? 'part' : 'whole';
}
