import { describeComparison, describePlace, describeResult, labelOf, verdictSubject } from '../common/findings.js';
import { testsOfRun } from '../common/test-counts.js';
import { formatCount, stripEscapes } from '../common/text.js';
import type { Finding } from '../model/finding.js';
import type { Outcome } from '../model/outcome.js';

/** `path:line:column: level: message [rule]`, with the message's later lines indented below it. */
export function findingLine(finding: Finding): string {
  const message = stripEscapes(finding.message);
  const lines = /[\r\n]/.test(message) ? message.split(/\r\n?|\n/) : [message];
  const place = finding.path === undefined ? finding.tool : describePlace(finding);
  const rule = finding.rule === undefined ? '' : ` [${finding.rule}]`;
  const first = `${place}: ${finding.level}: ${lines[0] ?? ''}${rule}`.replace(/[\x00-\x08\x0a-\x1f]/g, ' ');
  return lines.length === 1 ? first : lines.with(0, first).join('\n    ');
}

/** The verdict and the counts. */
export function closingLine(outcome: Outcome): string {
  const { passed, findings, setAside, fixed, comparison } = outcome;
  const parts = [describeResult(findings, testsOfRun(outcome), comparison?.old)];
  if (comparison) parts.push(describeComparison(findings, comparison));
  else if (setAside.filter > 0) parts.push(`${formatCount(setAside.filter)} set aside by filter`);
  if (setAside.baseline > 0) parts.push(`${formatCount(setAside.baseline)} set aside by baseline`);
  if (fixed) parts.push(`${formatCount(fixed)} fixed`);
  return `${verdictSubject(outcome)} ${passed ? 'passed' : 'failed'}: ${parts.join('; ')}.`;
}

/** A sentence for each check that failed or was skipped. */
export function reasonLines({ checks }: Outcome): string[] {
  return checks.flatMap((check) => {
    const { status, reason } = check;
    if (reason === undefined) return [];
    const name = labelOf(check, checks);
    return status === 'skipped' ? `${name} was skipped: ${reason}.` : `${name} ${reason}.`;
  });
}
