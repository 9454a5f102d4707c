import { countLevels, describeCounts, isAtLeast } from '../common/findings.js';
import type { Finding } from '../model/finding.js';
import type { CheckResult } from '../model/outcome.js';
import type { Settings } from '../settings/declaration.js';
import { describeCommand, explains, withTail } from './explain.js';
import type { Execution } from './execution.js';

/** An execution with its kept findings. */
export interface Judged {
  execution: Execution;
  kept: readonly Finding[];
}

/** Why the executions of one check fail, or undefined when they pass. */
export function whyFailed(executions: readonly Judged[], failOn: Settings['fail-on']): string | undefined {
  for (const { execution } of executions) {
    if (execution.crash !== undefined) return execution.crash;
    if (execution.leg?.passed === false) return 'failed in its own job';
  }
  if (failOn === 'never') return undefined;
  const commands = executions.filter(({ execution }) => execution.command !== undefined);
  if (failOn === 'command' && commands.length > 0) {
    const fromFiles = executions.filter((judged) => !commands.includes(judged)).flatMap(({ kept }) => kept);
    const stillFails = ({ execution, kept }: Judged) =>
      execution.failure !== undefined &&
      [kept, fromFiles].some((list) => list.some((finding) => explains(finding, execution)));
    return commands.find(stillFails)?.execution.failure;
  }
  const threshold = failOn === 'command' ? 'error' : failOn;
  const failing = new Set(executions.flatMap(({ kept }) => kept.filter(({ level }) => isAtLeast(level, threshold))));
  if (failing.size === 0) return undefined;
  return `has ${describeCounts(countLevels([...failing]))}${failOn === 'command' ? '' : `, and fail-on is ${failOn}`}`;
}

/**
 * For a check whose findings let it pass: the commands whose exit cannot be forgiven, each with its error, and remarks
 * on those that are forgiven without proof. A check that fails anyway gets neither.
 */
export function weighForgiveness(executions: readonly Judged[], failOn: Settings['fail-on']) {
  const refused = new Map<Execution, string>();
  const remarks: string[] = [];
  if (whyFailed(executions, failOn) !== undefined) return { refused, remarks };
  for (const { execution } of executions) {
    const { failure = '', forgiveness: { doubt, opaque } = {} } = execution;
    if (doubt !== undefined) {
      refused.set(execution, withTail(execution, `${failure}, and that is not forgiven: ${doubt}`));
    } else if (opaque !== undefined) {
      remarks.push(
        `${describeCommand(execution)} ${failure}, which is forgiven for its findings. lintpin cannot see inside ` +
          `${opaque}, so a later check in it may not have run.`,
      );
    }
  }
  return { refused, remarks: refused.size > 0 ? [] : remarks };
}

export function coverageOf(executions: readonly Judged[]): CheckResult['coverage'] {
  // Code that does not compile hides its other findings. A failed test hides nothing.
  const isUncompilable = ({ blocking, rule }: Finding) => blocking && rule !== 'test-failure';
  const isBroken = ({ execution, kept }: Judged) =>
    execution.crash !== undefined ||
    execution.buildStopped === true ||
    execution.leg?.isBroken === true ||
    kept.some(isUncompilable);
  if (executions.some(isBroken)) return 'broken';
  return executions.length === 0 || executions.some(({ execution }) => execution.isPartial) ? 'part' : 'whole';
}
