import { constants } from 'node:os';
import { stripEscapes, truncate } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import { crash, type Execution } from './execution.js';

const TAIL_LINES = 20;
const TAIL_LINE_LENGTH = 300;
/** So that the end of the output fits in an annotation. */
const TAIL_LENGTH = 3000;
/** Their warnings never make a command fail, whatever script ran them. */
const RUST_TOOLS = new Set(['rustc', 'clippy', 'rustdoc', 'cargo']);
/** A shell exits with 128 and the signal's number when one of these killed its command. */
const DEADLY_SIGNALS = ['SIGINT', 'SIGILL', 'SIGABRT', 'SIGBUS', 'SIGFPE', 'SIGKILL', 'SIGSEGV', 'SIGTERM'] as const;
/** Windows reports a crash as an exit code from here up. */
const FIRST_CRASH_STATUS = 0xc0000000;

export function explains(finding: Finding, execution: Execution): boolean {
  return finding.level === 'error' || !(execution.isCargo === true || RUST_TOOLS.has(finding.tool));
}

/** What an exit code means, when no finding can explain it. */
export function crashOfExitCode(code: number): string | undefined {
  if (code === 126) return 'exited with 126: a program could not be run';
  if (code === 127) return 'exited with 127: a program was not found';
  if (code >= FIRST_CRASH_STATUS) return `crashed with the status 0x${code.toString(16)}`;
  const signal = DEADLY_SIGNALS.find((name) => 128 + constants.signals[name] === code);
  return signal && `exited with ${code}, as after being killed by ${signal}`;
}

/** Makes a crash of a command, with the end of its output in the finding. `reason` continues the command's text. */
export function crashCommand(execution: Execution, reason: string, remark = ''): void {
  const lines = stripEscapes(execution.tail ?? '')
    .split('\n')
    .filter((line) => line.trim() !== '');
  const tail = lines.slice(-TAIL_LINES).map((line) => truncate(line, TAIL_LINE_LENGTH));
  while (tail.join('\n').length > TAIL_LENGTH) tail.shift();
  const ending = tail.length === 0 ? ' It printed nothing.' : `\nThe end of its output:\n${tail.join('\n')}`;
  crash(execution, reason, `"${truncate(execution.command ?? execution.name, 200)}" ${reason}${remark}.${ending}`);
}

/** Makes a crash of each failure that no finding explains. A command's findings may be in the input files. */
export function requireExplanations(executions: readonly Execution[]): void {
  const inputs = executions.filter((execution) => execution.command === undefined);
  for (const execution of executions) {
    if (execution.crash !== undefined) continue;
    const isExplainedBy = (source: Execution) => source.findings.all.some((finding) => explains(finding, execution));
    if (execution.failure !== undefined && ![execution, ...inputs].some(isExplainedBy)) {
      crashCommand(execution, execution.failure, ', and no finding explains it');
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
