import { stripEscapes, truncate } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import type { Log } from '../model/log.js';
import { RUST_TOOLS } from './evidence.js';
import { crash, type Execution } from './execution.js';

const TAIL_LINES = 20;
const TAIL_LINE_LENGTH = 300;
/** So that the end of the output fits in an annotation. */
const TAIL_LENGTH = 3000;

export function explains(finding: Finding, execution: Execution): boolean {
  return finding.level === 'error' || !(execution.isCargo === true || RUST_TOOLS.has(finding.tool));
}

/** Makes a crash of a command, with the end of its output in the finding. `reason` continues the command's text. */
export function crashCommand(execution: Execution, reason: string, remark = ''): void {
  crash(execution, reason, withTail(execution, `${reason}${remark}`));
}

/** A sentence about a command, which `predicate` continues, and then the end of its output. */
export function withTail(execution: Execution, predicate: string): string {
  const lines = stripEscapes(execution.tail ?? '')
    .split('\n')
    .filter((line) => line.trim() !== '');
  const tail = lines.slice(-TAIL_LINES).map((line) => truncate(line, TAIL_LINE_LENGTH));
  while (tail.join('\n').length > TAIL_LENGTH) tail.shift();
  const ending = tail.length === 0 ? ' It printed nothing.' : `\nThe end of its output:\n${tail.join('\n')}`;
  return `${describeCommand(execution)} ${predicate}.${ending}`;
}

export function describeCommand({ command, name }: Execution): string {
  return command?.includes('\n') ? `"${name}" (a script)` : `"${truncate(command ?? name, 200)}"`;
}

/**
 * Makes a crash of each failure that no finding explains, and judges whether the others could be forgiven. A command's
 * findings may be in the input files.
 */
export async function requireExplanations(executions: readonly Execution[], root: string): Promise<void> {
  const inputs = executions.filter((execution) => execution.command === undefined);
  for (const execution of executions) {
    if (execution.crash !== undefined) continue;
    const isExplainedBy = (source: Execution) => source.findings.all.some((finding) => explains(finding, execution));
    if (execution.failure !== undefined && ![execution, ...inputs].some(isExplainedBy)) {
      crashCommand(execution, execution.failure, ', and no finding explains it');
    } else if (execution.failure !== undefined && !execution.isCargo) {
      const { judgeFailure } = await import('./forgiveness.js');
      const ofFiles = inputs.map(({ evidence }) => evidence);
      execution.forgiveness = judgeFailure(execution, ofFiles, root);
    } else if (execution.command === undefined && execution.buildStopped && !hasError(execution)) {
      crash(
        execution,
        'holds a failed build',
        `input-file: the saved build failed, and no finding explains it. Save cargo's stderr too.`,
      );
    }
  }
}

function hasError({ findings }: Execution): boolean {
  return findings.all.some(({ level }) => level === 'error');
}

export function describeUnrecognised(source: string): string {
  return `No tool was recognised in ${source}, and it gave no findings. If it has some, set matcher or pattern.`;
}

/** Tells a clean run of a known tool from output that lintpin could not read. */
export async function noteUnrecognised(executions: readonly Execution[], log: Log): Promise<void> {
  if (executions.some(({ command }) => command === undefined)) return;
  for (const execution of executions) {
    const { tail, isCargo, evidence, tests } = execution;
    if (!tail?.trim() || isCargo || evidence.causes.length > 0 || tests) continue;
    const { runsOnlyUnknownTools } = await import('./forgiveness.js');
    if (runsOnlyUnknownTools(execution)) log.info(describeUnrecognised(`the output of ${describeCommand(execution)}`));
  }
}
