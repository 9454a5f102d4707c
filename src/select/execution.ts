import { constants } from 'node:os';
import { InputError } from '../common/errors.js';
import type { ReportOrigin, TestCounts } from '../model/outcome.js';
import type { Draft } from '../model/finding.js';
import type { Evidence } from './evidence.js';
import type { FindingSet } from './finding-set.js';

/** A shell exits with 128 and the signal's number when one of these killed its command. */
const DEADLY_SIGNALS = ['SIGINT', 'SIGILL', 'SIGABRT', 'SIGBUS', 'SIGFPE', 'SIGKILL', 'SIGSEGV', 'SIGTERM'] as const;
/** Windows reports a crash as an exit code from here up. */
const FIRST_CRASH_STATUS = 0xc0000000;

/** Whether a failed command may pass once its findings are set aside. */
export interface Forgiveness {
  /** A clause that says why it may not. */
  doubt?: string;
  /** The script or the part of it, if any, that may have left out further checks unnoticed. */
  opaque?: string;
}

/** One command, or one set of input files, and what came of it. */
export interface Execution {
  name: string;
  command?: string;
  seconds: number;
  /** As in `CheckResult`. */
  startedAt?: number;
  reportedAt?: number;
  findings: FindingSet;
  /** A reader found something. Otherwise any finding is lintpin's own account of a failure. */
  hasToolFindings?: boolean;
  evidence: Evidence;
  /** The command as a shell script, and the absolute folder that it started in. */
  script?: string;
  folder?: string;
  /** Set for a failed command that has findings. */
  forgiveness?: Forgiveness;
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
  /** The tests counted in lines of text, and those counted in reports. They may be the same tests. */
  tests?: { text?: TestCounts; report?: TestCounts };
  /** The failed tests that have an id, and where each was first read. The input files start with their commands'. */
  failedTests?: Map<string, 'text' | 'report'>;
  /** It looked at only some of the files. */
  isPartial?: boolean;
  /** For a matrix leg's report: that leg's own result. */
  leg?: { passed: boolean; isBroken: boolean; setAside: number; origin: ReportOrigin };
}

/** What an exit code means, when no finding can explain it. */
export function crashOfExitCode(code: number): string | undefined {
  if (code === 126) return 'exited with 126: a program could not be run';
  if (code === 127) return 'exited with 127: a program was not found';
  if (code >= FIRST_CRASH_STATUS) return `crashed with the status 0x${code.toString(16)}`;
  const signal = DEADLY_SIGNALS.find((name) => 128 + constants.signals[name] === code);
  return signal && `exited with ${code}, as after being killed by ${signal}`;
}

/** Notes a failed test. True when it comes from a report and the text had it already, or the other way round. */
export function isKnownFailure(
  execution: Execution,
  { testId }: Pick<Draft, 'testId'>,
  kind: 'text' | 'report',
): boolean {
  if (testId === undefined) return false;
  const known = (execution.failedTests ??= new Map<string, typeof kind>());
  if (!known.has(testId)) known.set(testId, kind);
  return known.get(testId) !== kind;
}

/** Marks an execution as crashed, with a blocking error that says why. */
export function crash(execution: Execution, reason: string, message: string, detail?: string): void {
  execution.crash ??= reason;
  execution.findings.add({ tool: execution.name, level: 'error', message, detail, blocking: true });
}

/** Times the work. Bad input ends only this execution, so that what the others found is still reported. */
export async function attempt(execution: Execution, work: () => Promise<void>): Promise<void> {
  const start = process.uptime();
  execution.startedAt ??= Date.now();
  try {
    await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refuse(execution, error.message);
  }
  execution.seconds += process.uptime() - start;
}

export function refuse(execution: Execution, message: string): void {
  execution.isBadInput = true;
  const hasLastWords = execution.exitCode !== 0 && execution.tail !== undefined;
  crash(execution, 'could not be read', message, hasLastWords ? execution.tail : undefined);
}
