import type { Finding } from '../model/finding.js';
import { firstLine } from '../model/text.js';

/** One command, or one set of input files, and what came of it. */
export interface Step {
  name: string;
  command?: string;
  seconds: number;
  /** By `identityOf`, in the tool's order. */
  findings: Map<string, Finding>;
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

/**
 * Equal for two reports of one finding. An exact range and a first line are enough, since the notes below a message
 * can differ from one build target to the next.
 */
export function identityOf({ path, line, column, endLine, endColumn, level, rule, message }: Finding): string {
  const text = endColumn === undefined ? message : firstLine(message);
  return [line, column, endLine, endColumn, level, path, rule, text].join('\0');
}

/** False when an equal finding is there already. */
export function addFinding(findings: Map<string, Finding>, finding: Finding): boolean {
  const identity = identityOf(finding);
  return !findings.has(identity) && findings.set(identity, finding).size > 0;
}

/** Marks a step as crashed, with a blocking error that says why. */
export function crash(step: Step, reason: string, message: string, detail?: string): void {
  step.crash ??= reason;
  addFinding(step.findings, { tool: step.name, level: 'error', message, detail, blocking: true });
}
