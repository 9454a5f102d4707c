import { LEVELS } from './constants.js';
import type { Finding, Level, LevelCounts, Place } from '../model/finding.js';
import type { CheckResult, Outcome, TestCounts } from '../model/outcome.js';
import { describeTests } from './test-counts.js';
import { formatCount, plural, stripEscapes } from './text.js';

export function countLevels(findings: readonly Finding[]): LevelCounts {
  const counts = { error: 0, warning: 0, notice: 0 };
  for (const finding of findings) counts[finding.level]++;
  return counts;
}

export function isAtLeast(level: Level, threshold: Level): boolean {
  return LEVELS.indexOf(level) <= LEVELS.indexOf(threshold);
}

/** `path:line:column`, as far as it is known. */
export function describePlace({ path = '', line, column }: Place): string {
  if (line === undefined) return path;
  return column === undefined ? `${path}:${line}` : `${path}:${line}:${column}`;
}

export function detailOf(finding: Finding): string | undefined {
  return finding.detail === undefined ? undefined : stripEscapes(finding.detail).trimEnd();
}

/** "2 errors, 1 warning", or "no findings". */
export function describeCounts(counts: LevelCounts): string {
  const parts = LEVELS.filter((level) => counts[level] > 0).map((level) => plural(counts[level], level));
  return parts.join(', ') || 'no findings';
}

/** The counts of findings and of tests. A clean test run gives its tests alone. `old` were set aside by `filter: new`. */
export function describeResult(findings: readonly Finding[], tests: TestCounts | undefined, old = 0): string {
  const counts = findings.length === 0 && old > 0 ? 'no new findings' : describeCounts(countLevels(findings));
  if (!tests) return counts;
  return findings.length === 0 ? describeTests(tests) : `${counts}; ${describeTests(tests)}`;
}

/** A range that ends at the very start of a line holds nothing of it. */
export function lastLine(line: number, { endLine = line, endColumn }: Place): number {
  return endColumn === 1 && endLine > line ? endLine - 1 : endLine;
}

/** What passed or failed. A name that only lists the checks is narrowed to those that the verdict is true of. */
export function verdictSubject({ name, passed, checks }: Outcome): string {
  const status = passed ? 'passed' : 'failed';
  const namesOf = (some: CheckResult[]) => [...new Set(some.map((check) => check.name))].join(', ');
  const subject = name === namesOf(checks) ? namesOf(checks.filter((check) => check.status === status)) : '';
  return subject || name;
}

/** A check's name, or its command where the name is another check's too, as with `ruff check` and `ruff format`. */
export function labelOf(check: CheckResult, checks: readonly CheckResult[]): string {
  const isShared = checks.some(({ name, command }) => name === check.name && command !== check.command);
  return isShared && check.command !== undefined ? shortCommand(check.command) : check.name;
}

/** A command on one line. Joined by spaces, the lines of a script would read as one command with odd arguments. */
export function shortCommand(command: string): string {
  const [first = '', ...rest] = command.replace(/\s*\\\n\s*/g, ' ').split('\n');
  return rest.length > 0 ? `${first} …` : first;
}

/** Such as "1 new, 12 old, 2 fixed". */
export function describeComparison(kept: readonly Finding[], { old, fixed }: { old: number; fixed?: number }): string {
  // An error about the run itself, such as an exit that is not forgiven, was not compared with the base.
  const compared = kept.filter(({ blocking, path }) => !blocking || path !== undefined);
  const counts = [`${formatCount(compared.length)} new`, `${formatCount(old)} old`];
  return [...counts, ...(fixed === undefined ? [] : [`${formatCount(fixed)} fixed`])].join(', ');
}
