import type { Finding, Level } from '../../model/finding.js';
import type { CheckResult, TestCounts } from '../../model/outcome.js';

export const LEVEL_MARKS: Record<Level, string> = { error: '🔴', warning: '⚠️', notice: '🔹' };

const STATUS_MARKS: Record<CheckResult['status'], string> = { passed: '✅', failed: '❌', skipped: '➖' };

/** A pass with warnings, tolerated errors or flaky tests must not look like a clean one. */
export function statusMark(status: CheckResult['status'], findings: readonly Finding[], tests?: TestCounts): string {
  const isClean = findings.every(({ level }) => level === 'notice') && !tests?.flaky && !tests?.failed;
  return status === 'passed' && !isClean ? LEVEL_MARKS.warning : STATUS_MARKS[status];
}

/** In characters: the longest name of a check, tool, rule or matrix leg that is shown whole. */
export const MAX_NAME = 120;
/** In characters: the longest message, note or reason that is shown whole on one line. */
export const MAX_SENTENCE = 500;
