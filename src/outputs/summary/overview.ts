import { describeComparison, describeResult, labelOf, shortCommand, verdictSubject } from '../../common/findings.js';
import { testsOfRun } from '../../common/test-counts.js';
import { formatCount, plural, truncate } from '../../common/text.js';
import type { CheckResult, Outcome } from '../../model/outcome.js';
import { codeSpan, inlineText, tableRow } from '../markdown.js';
import type { Budget } from './budget.js';
import { MAX_NAME, MAX_SENTENCE, statusMark } from './marks.js';

const MAX_NOTE = 2000;
const CHECKS_HEAD = '| Check | Status | Result | Time | Reason |\n| :-- | :-- | :-- | --: | :-- |\n';

export function verdictHeading(outcome: Outcome): string {
  const status = outcome.passed ? 'passed' : 'failed';
  const tests = testsOfRun(outcome);
  const mark = statusMark(status, outcome.findings, tests);
  const subject = inlineText(truncate(verdictSubject(outcome), MAX_NAME));
  return `## ${mark} ${subject} ${status}: ${describeResult(outcome.findings, tests, outcome.comparison?.old)}\n\n`;
}

/** The command and the reason of a lone check. Its time is left out, so that equal runs give equal summaries. */
function describeOnlyCheck([check, ...others]: readonly CheckResult[]): string[] {
  if (check === undefined || others.length > 0) return [];
  const { command, name, reason } = check;
  const what =
    command === undefined
      ? inlineText(truncate(name, MAX_NAME))
      : codeSpan(truncate(shortCommand(command), MAX_SENTENCE));
  const facts = [what, inlineText(truncate(reason ?? '', MAX_SENTENCE))];
  return command === undefined && reason === undefined ? [] : [`${facts.filter(Boolean).join(' · ')}\n\n`];
}

function describeTotals({ setAside, fixed, comparison, findings }: Outcome, notAnnotated: number): string[] {
  const totals: [number, string][] = [
    [fixed ?? 0, 'fixed since the baseline'],
    [setAside.baseline, 'set aside as already in the baseline'],
    [setAside.filter - (comparison?.old ?? 0), 'set aside as outside this change'],
    [notAnnotated, 'got no annotation'],
  ];
  const lines = totals
    .filter(([count]) => count > 0)
    .map(([count, what]) => `- ${plural(count, 'finding')} ${what}.\n`);
  if (!comparison) return lines;
  const counts = describeComparison(findings, comparison);
  return [
    `- Compared with ${codeSpan(comparison.commit.slice(0, 7))}: ${counts}. The old ones are set aside.\n`,
    ...lines,
  ];
}

/** The lines under the heading. What does not fit is named in `cuts`. */
export function renderFacts(outcome: Outcome, notAnnotated: number, budget: Budget, cuts: string[]): string {
  const intro = budget.take(describeOnlyCheck(outcome.checks), 0.5, String);
  const totals = budget.take(describeTotals(outcome, notAnnotated), 1, String);
  const notes = budget.take(outcome.notes, 0.25, (note) => `- ${inlineText(truncate(note, MAX_NOTE))}\n`);
  if (notes.length < outcome.notes.length) cuts.push(plural(outcome.notes.length - notes.length, 'note'));
  const list = [...totals, ...notes].join('');
  return `${intro.join('')}${list}${list && '\n'}`;
}

function duration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  return `${formatCount(Math.floor(whole / 60))} min ${whole % 60} s`;
}

function checkRow({ name, status, findings, tests, seconds, reason = '' }: CheckResult): string {
  const ran = status !== 'skipped';
  return tableRow([
    inlineText(truncate(name, MAX_NAME)),
    `${statusMark(status, findings, tests)} ${status}`,
    ran ? describeResult(findings, tests) : '',
    ran ? duration(seconds) : '',
    inlineText(truncate(reason, MAX_SENTENCE)),
  ]);
}

export function renderChecks(checks: readonly CheckResult[], budget: Budget, cuts: string[]): string {
  if (checks.length < 2) return '';
  // Failed checks get their rows first, so that they are the last to be left out.
  const byNeed = checks.toSorted((a, b) => Number(b.status === 'failed') - Number(a.status === 'failed'));
  const rows = budget.take(byNeed, 0.3, (check) => checkRow({ ...check, name: labelOf(check, checks) }));
  if (rows.length < checks.length) cuts.push(`the rows of ${plural(checks.length - rows.length, 'check')}`);
  const rowOf = new Map(byNeed.map((check, index) => [check, rows[index]]));
  return rows.length === 0 ? '' : `${CHECKS_HEAD}${checks.map((check) => rowOf.get(check) ?? '').join('')}\n`;
}
